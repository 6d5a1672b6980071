apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
# Only the API server calls the kubelet, through a tunnel.
address: 127.0.0.1
authentication: { anonymous: { enabled: true }, webhook: { enabled: false } }
authorization: { mode: AlwaysAllow }
cgroupDriver: systemd
clusterDNS: [10.0.2.15]
clusterDomain: cluster.local
# Emulation is slow, so the kubelet does less on the side.
localStorageCapacityIsolation: false
runtimeRequestTimeout: 10m
