ARG BASE=node:24-slim

FROM ${BASE} AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY openapi.yaml tsconfig.json tsconfig.build.json ./
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${BASE}
WORKDIR /app
COPY LICENSE package.json openapi.yaml ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
# A new volume takes its owner from this folder, so the first `docker run` can write to it.
RUN ln -s /app/dist/cli/main.js /usr/local/bin/ballast && mkdir /data && chown 1000:1000 /data
ENV NODE_ENV=production HOST=0.0.0.0 PORT=8080 BALLAST_VOLUMES=default=/data BALLAST_STATE_DIR=/data/.ballast/state
# Nothing outside /data is ever written, so the root filesystem can be read-only.
VOLUME /data
USER 1000:1000
EXPOSE 8080
# On a small share of a processor, a check takes seconds and a start minutes. The first check that passes ends the start period.
HEALTHCHECK --interval=15s --timeout=30s --start-period=5m CMD ["node", "/app/dist/cli/health.js"]
STOPSIGNAL SIGTERM
ENTRYPOINT ["ballast"]
CMD ["serve"]
