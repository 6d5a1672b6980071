directory: tables
seed: pinned
content:
  schema:
    - id(7)
    - uuid
    - int(-5..5000)?
    - decimal(0..99.999)
    - bool?0.3
    - 'plan:oneOf(free|free|pro:2|+15550100|=1+1|-|-3)'
    - zip:int(00501..00999)
    - date
    - timestamp
    - firstName
    - lastName
    - name
    - city
    - country
    - email?
    - phone
    - ipv4
    - card
    - word
    - なまえ:text(0..30)
    - '@note:varchar(3..9)'
files:
  - { size: 8KB, content: { kind: csv } }
  - { size: 8KB, content: { kind: tsv } }
  - { size: 8KB, content: { kind: json } }
  - { size: 8KB, content: { kind: ndjson } }
  - { size: 8KB, content: { kind: xml } }
  - { size: 16KB, content: { kind: xlsx } }
  - { size: 12KB, content: { kind: parquet } }
