#!/usr/bin/env bash
# build-disk.sh FOLDER: makes the guest's kernel, its disk and the key that logs in to it. It needs root.
# The disk has Debian with Docker, a Kubernetes node's programs, an NFS server and some small filesystems.
set -euo pipefail
out=$(realpath "$1")
here=$(dirname "$(realpath "$0")")
root=$out/root

packages=(
  linux-image-amd64 systemd systemd-sysv udev dbus kmod iproute2 openssh-server busybox-static e2fsprogs xfsprogs
  docker.io containerd containernetworking-plugins apparmor iptables conntrack nfs-kernel-server
)
mmdebstrap --quiet --variant=apt --include="${packages[*]}" \
  --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-exclude=/usr/share/locale/*' bookworm "$root"

micromamba create --quiet --yes --prefix "$out/conda" --override-channels --channel conda-forge kubernetes-node=1.34 coredns
install "$out"/conda/bin/{kubelet,kube-proxy,coredns} "$root/usr/local/bin"
cp -r "$here/files/." "$root"
echo guest >"$root/etc/hostname"
printf '127.0.0.1 localhost guest\n' >"$root/etc/hosts"
: >"$root/etc/resolv.conf"
systemctl --quiet --root "$root" enable systemd-networkd
systemctl --quiet --root "$root" mask systemd-networkd-wait-online.service \
  apt-daily.timer apt-daily-upgrade.timer dpkg-db-backup.timer e2scrub_all.timer e2scrub_reap.service \
  fstrim.timer getty.target serial-getty@.service

ssh-keygen -q -t ed25519 -N '' -C guest -f "$out/key"
install -D -m 600 "$out/key.pub" "$root/root/.ssh/authorized_keys"

mv "$root"/boot/vmlinuz-* "$out/kernel"
mv "$root"/boot/initrd.img-* "$out/initrd"
mkfs.ext4 -q -d "$root" "$out/disk.raw" 12G >/dev/null
rm -rf "$root" "$out/conda"
