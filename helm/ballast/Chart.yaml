apiVersion: v2
name: ballast
description: Test data of any exact size, streamed over HTTP or written to volumes
type: application
version: 2.0.0-dev
appVersion: 2.0.0-dev
kubeVersion: '>=1.27.0-0'
