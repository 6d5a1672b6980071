directory: defaults
seed: pinned
name: '{title} {index}.pdf'
content: { pages: 3, created: 2020-01-02 }
files:
  - { size: 100 }
  - { size: 9KB, content: { kind: pdf } }
  - { size: 9KB, content: { kind: docx } }
  - { size: 2KB, content: { kind: jpeg } }
  - { size: 2KB, content: { kind: png } }
  - { size: 2KB, content: { kind: gif } }
  - { size: 9KB, content: { kind: mp4 } }
  - { size: 1KB, count: 2, content: { kind: csv } }
  - { size: 2KB, content: { kind: xml, needle: record } }
