directory: backup
seed: version-2.0.0
tree: { depth: 1, fanout: 2 }
fileTimes: { from: 2020-01-01, to: 2020-12-31, step: 1d }
fileMode: '0640'
changes: { stealth: 20, shrink: 20, recase: 20 }
generation: 2
specialFiles: [symlinks, hardLinks, sparse, folderTimes]
files:
  - { size: 2KB, content: { kind: random } }
  - { size: 2KB, content: { kind: words, needle: zebra42 } }
  - { size: 2KB, content: { kind: csv, columns: 3 } }
  - { size: 12KB, content: { kind: xlsx } }
  - { size: 12KB, content: { kind: docx } }
  - { size: 24KB, content: { kind: pptx } }
  - { size: 8KB, content: { kind: pdf } }
  - { size: 4KB, content: { kind: png } }
  - { size: 4KB, content: { kind: jpeg } }
  - { size: 4KB, content: { kind: gif } }
  - { size: 10KB, content: { kind: mp4 } }
  - { size: 4KB, content: { kind: parquet } }
  - { size: 2KB, content: { kind: log } }
  - { size: 4KB, content: { kind: csv, schema: 'id,name,email,card' } }
  - { size: 40KB, content: { kind: jpeg, label: 'Photo {index}' } }
  - { size: 4KB+1, content: { kind: csv, schema: 'id,name,email,date', badRows: 2 } }
