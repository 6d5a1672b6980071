apiVersion: v2
name: ballast
description: Test data of any exact size, streamed over HTTP or written to volumes
type: application
version: 2.0.0
appVersion: 2.0.0
kubeVersion: '>=1.27.0-0'
