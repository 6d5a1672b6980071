directory: backup
seed: version-1.0.0
tree: { depth: 1, fanout: 2 }
files:
  - { size: 1KB, content: { kind: random } }
  - { size: 1KB, content: { kind: words, needle: zebra42 } }
  - { size: 1KB, content: { kind: csv, columns: 3 } }
  - { size: 6KB, content: { kind: xlsx } }
  - { size: 6KB, content: { kind: docx } }
  - { size: 12KB, content: { kind: pptx } }
  - { size: 4KB, content: { kind: pdf } }
  - { size: 2KB, content: { kind: png } }
