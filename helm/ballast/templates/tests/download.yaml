{{- if .Values.server.enabled }}
apiVersion: v1
kind: Pod
metadata:
  name: {{ include "ballast.name" . }}-test
  labels: {{- include "ballast.labels" (list . "test") | nindent 4 }}
  annotations:
    helm.sh/hook: test
    # Helm 3 would delete a pod that has succeeded before `helm test --logs` reads it.
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  {{- include "ballast.pod" . | nindent 2 }}
  restartPolicy: Never
  containers:
    - {{- include "ballast.container" . | nindent 6 }}
      command: [node, --input-type=module, --eval]
      args:
        - |
          const { BALLAST_URL: url, BALLAST_TOKEN: token } = process.env;
          const headers = { Authorization: `Bearer ${token}` };
          // Right after an install, the server is still starting. Helm itself waits for five minutes.
          const whyNotReady = () =>
            fetch(`${url}/readyz`, { signal: AbortSignal.timeout(10_000) }).then(
              ({ ok, status }) => (ok ? undefined : `status ${status}`),
              ({ cause, message }) => cause?.code ?? message,
            );
          for (let why = await whyNotReady(); why; why = await whyNotReady()) {
            if (process.uptime() > 240) {
              console.error(`${url} is not ready after four minutes (${why}). Look at the server's pod.`);
              process.exit(1);
            }
            await new Promise((resolve) => setTimeout(resolve, 2000));
          }
          const body = await (await fetch(`${url}/v1/content/1MB.bin`, { headers })).arrayBuffer();
          const answer = await fetch(`${url}/v1/verify/1MB.bin`, { method: 'PUT', headers, body });
          console.log(await answer.text());
          process.exitCode = answer.ok ? 0 : 1;
      env:
        - { name: BALLAST_URL, value: {{ include "ballast.url" . | quote }} }
        {{- include "ballast.tokenEnv" . | nindent 8 }}
{{- end }}
