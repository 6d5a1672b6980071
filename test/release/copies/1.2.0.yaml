directory: backup
seed: version-1.2.0
tree: { depth: 1, fanout: 2 }
fileTimes: { from: 2020-01-01, to: 2020-12-31 }
fileMode: '0640'
changes: { modify: 20, append: 20, rename: 20 }
generation: 1
files:
  - { size: 1KB, content: { kind: random } }
  - { size: 1KB, content: { kind: words, needle: zebra42 } }
  - { size: 1KB, content: { kind: csv, columns: 3 } }
  - { size: 6KB, content: { kind: xlsx } }
  - { size: 6KB, content: { kind: docx } }
  - { size: 12KB, content: { kind: pptx } }
  - { size: 4KB, content: { kind: pdf } }
  - { size: 2KB, content: { kind: png } }
  - { size: 2KB, content: { kind: jpeg } }
  - { size: 2KB, content: { kind: gif } }
  - { size: 5KB, content: { kind: mp4 } }
  - { size: 2KB, content: { kind: parquet } }
  - { size: 1KB, content: { kind: log } }
  - { size: 2KB, content: { kind: csv, schema: 'id,name,email,card' } }
  - { size: 20KB, content: { kind: jpeg, label: 'Photo {index}' } }
