openapi: 3.0.3
info:
  title: Ballast
  version: 2.0.0
  license: { name: MIT, url: 'https://opensource.org/license/mit' }
  description: |
    Test data of any exact size, streamed over HTTP or written to volumes. The same URL always gives the same bytes.

    - **Sizes**: `104857600`, `18B`, `100K`, `1.5MB`, `10Gi`, `1e6`. KB is 1,024 bytes unless `units=si`. A fraction of a byte rounds down.
    - **Rates**: `10MB/s` in bytes, or `100Mbit` in decimal bits. `/min`, `/h` and `/d` work too.
    - **Durations**: `500ms`, `30s`, `10m`, `2h`, `1d`, `1h30m`, `1y` (365 days), or a number of seconds.
    - **Errors** are RFC 9457 problems with a stable `code`.
servers:
  - url: /
# Content needs the token on a private server, and where it names an asset.
security: [{}, { token: [] }]
tags:
  - {
      name: content,
      description: 'Content of an exact size. Open to all, unless it names a word list or a template of the operator, or BALLAST_PRIVATE is set.',
    }
  - { name: sets, description: "A job's files, served with no disk. Access is as for content." }
  - {
      name: s3,
      description: 'Sets as read-only S3 buckets, in path style. A `GET /` that is signed with Signature Version 4 is ListBuckets. A write is 403, and any other subresource 501. The region is `us-east-1`. Where content needs the token, a request must have a signature that is less than 15 minutes old, or be a presigned URL that has not expired.',
    }
  - {
      name: rigs,
      description: 'Uploads, checks and digests. An upload may take any time while it keeps moving. One that is refused is read for up to 10 seconds, so that its client gets the reason. A form may have 10,000 parts, 1,000 of them fields. `verify` and `checksum` ignore the other delivery options, so the query of a download can be reused. The sink lists unknown parameters in X-Ballast-Warning.',
    }
  - { name: jobs, description: 'Writing files to volumes. Needs the token.' }
  - {
      name: compatibility,
      description: "The routes of httpbin, Cloudflare's speed test and LibreSpeed. They give errors as problems, refuse a repeated parameter, list unknown ones in X-Ballast-Warning, are `no-store`, and allow any origin. Unlike httpbin's, sizes may have a unit and are not clamped, seeded bytes are those of `random`, a seed is any text, parameter names are case-sensitive, and a bad number is a 400. Cloudflare's `cf-meta-*` headers, TCP figures and TURN server are not there, and nor is LibreSpeed's telemetry.",
    }
  - { name: operations, description: 'Health, metrics and documentation.' }

paths:
  # The validator tries paths in order, so the busiest comes first.
  /v1/content/{name}:
    parameters: &spec
      - {
          name: name,
          in: path,
          required: true,
          example: 1KB.txt,
          schema: { type: string },
          description: "A size with an optional extension, such as `100MB.bin`, or a table's row count, such as `1000rows.xlsx`. A label may go before the size and an offset after it, as in `report-5MB+1.pdf`.",
        }
      - {
          name: seed,
          in: query,
          schema: { type: string },
          description: 'Any text of up to 1,024 bytes. By default it is the size in bytes, or the row count. `random` draws a fresh one, and that response is `no-store` and has no ranges.',
        }
      - &units {
          name: units,
          in: query,
          schema: { type: string, enum: [binary, si] },
          description: '`si` makes KB mean 1,000 bytes.',
        }
      - {
          name: revision,
          in: query,
          schema: { type: integer, minimum: 1, maximum: 3 },
          description: 'Pins the layout for good. By default it is the newest.',
        }
      - {
          name: kind,
          in: query,
          schema: { type: string },
          description: 'What to make; `GET /v1/kinds` lists the kinds. By default the extension picks it, or else `random`. An extension works as a kind too.',
        }
      - {
          name: compress,
          in: query,
          schema: { type: number, minimum: 1, maximum: 100 },
          description: 'random: the ratio that a compressor should reach.',
        }
      - {
          name: dedupe,
          in: query,
          schema: { type: number, minimum: 1, maximum: 1000 },
          description: 'random: the ratio of all blocks to distinct blocks. A size with too few blocks for it gets a warning.',
        }
      - {
          name: block,
          in: query,
          schema: { type: string },
          description: 'random: the dedupe unit, 4KB by default. It is a multiple of 512 bytes, or of 4KB with `compress`.',
        }
      - {
          name: text,
          in: query,
          schema: { type: string },
          description: 'pattern: the text to repeat, `.` by default.',
        }
      - {
          name: hex,
          in: query,
          schema: { type: string },
          description: 'pattern: the bytes to repeat, in hex.',
        }
      - {
          name: alphabet,
          in: query,
          schema: { type: string, enum: [ascii, alphanumeric, password, hex, base64] },
          description: 'printable: the characters to draw from.',
        }
      - { name: chars, in: query, schema: { type: string }, description: 'printable: your own characters.' }
      - {
          name: layout,
          in: query,
          schema: { type: string, enum: [words, lines] },
          description: 'guids: `words` joins the digits with underscores and ends in a space, 37 bytes each. `lines` has three and CRLF, 110 bytes a line.',
        }
      - {
          name: lineLength,
          in: query,
          schema: { type: integer, minimum: 20, maximum: 65536 },
          description: 'depth-gauge: the bytes in a line, 64 by default.',
        }
      - {
          name: eol,
          in: query,
          schema: { type: string, enum: [lf, crlf] },
          description: 'depth-gauge, words, csv, tsv: the line end.',
        }
      - {
          name: dictionary,
          in: query,
          schema: { type: string },
          description: "Text, tables and documents: `english`, `lorem` or an asset's name.",
        }
      - {
          name: needle,
          in: query,
          schema: { type: string },
          description: "Text, documents, logs and mail: a search term that is planted exactly once. It has up to 128 bytes, and ends the text or labels the last row. Words of the dictionary that contain its longest word are left out. It is refused if the file's markup or numbers can spell it, or its random data would in one file of a thousand. A template's own text is not searched. A `common` log has it percent-encoded, in the last URL.",
        }
      - {
          name: schema,
          in: query,
          schema: { type: string },
          description: 'Tables: your own columns, each as header:type, with commas between them. It takes the place of columns. For example: `id,name,country:oneOf(DE|FR),amount:decimal`. It does not go with `needle`.',
        }
      - {
          name: columns,
          in: query,
          schema: { type: integer, minimum: 1, maximum: 16383 },
          description: 'Tables: the numeric columns, 10 by default. They hold 1 to 9,999. The headers are the same for every seed, so the files of a job read as one table.',
        }
      - {
          name: delimiter,
          in: query,
          schema: { type: string },
          description: 'csv, tsv: a comma, semicolon, pipe, colon, tab or space, or its name.',
        }
      - {
          name: bom,
          in: query,
          schema: { type: boolean },
          description: 'csv, tsv: start with a byte-order mark.',
        }
      - {
          name: escapeFormulas,
          in: query,
          schema: { type: boolean },
          description: 'csv, tsv: whether a header or value that a spreadsheet would run gets an apostrophe. Until it is given, such a schema is refused.',
        }
      - {
          name: badRows,
          in: query,
          schema: { type: string },
          description: 'csv, tsv, ndjson with a schema: how many rows to spoil, as a count up to 100000 or a percentage such as `2%`.',
        }
      - {
          name: defects,
          in: query,
          schema: { type: string },
          description: 'The ways to spoil a row, with commas between them: `type`, `range`, `duplicate`, `columns`, and only when listed, `quote` and `encoding`. One that has no suitable column is left out by default, and refused if it is listed. In `ndjson`, `columns` leaves out a member.',
        }
      - {
          name: template,
          in: query,
          schema: { type: string },
          description: 'xlsx, docx, pptx: the asset to add the content to.',
        }
      - {
          name: title,
          in: query,
          schema: { type: string },
          description: 'Documents: the title. eml: the subject.',
        }
      - { name: author, in: query, schema: { type: string }, description: 'Documents: the author property.' }
      - {
          name: modifiedBy,
          in: query,
          schema: { type: string },
          description: 'Documents: the last-modified-by property.',
        }
      - {
          name: created,
          in: query,
          schema: { type: string },
          description: 'Documents, and a jpeg card: the created property, as an ISO 8601 date.',
        }
      - {
          name: modified,
          in: query,
          schema: { type: string },
          description: 'Documents: the modified property, as an ISO 8601 date. It is never before `created`.',
        }
      - {
          name: authors,
          in: query,
          schema: { type: string },
          description: 'Documents: up to 1,000 names to draw from, separated by commas, or by semicolons if they hold commas.',
        }
      - {
          name: dateFrom,
          in: query,
          schema: { type: string },
          description: 'Documents: the earliest date to draw. log: the time of the first line.',
        }
      - {
          name: dateTo,
          in: query,
          schema: { type: string },
          description: 'Documents: the latest date to draw. log: the time of the last line.',
        }
      - {
          name: entries,
          in: query,
          schema: { type: integer, minimum: 1, maximum: 100000 },
          description: 'zip, tar, tgz: the files in the archive.',
        }
      - {
          name: width,
          in: query,
          schema: { type: integer, minimum: 1, maximum: 16384 },
          description: 'png, jpeg, gif, mp4: the width in pixels.',
        }
      - {
          name: height,
          in: query,
          schema: { type: integer, minimum: 1, maximum: 16384 },
          description: 'png, jpeg, gif, mp4: the height in pixels.',
        }
      - { name: duration, in: query, schema: { type: string }, description: 'mp4: how long it plays.' }
      - {
          name: sampleRate,
          in: query,
          schema: { type: integer, minimum: 8000, maximum: 384000 },
          description: 'wav: samples a second, 44100 by default.',
        }
      - {
          name: channels,
          in: query,
          schema: { type: integer, minimum: 1, maximum: 8 },
          description: 'wav: 2 by default.',
        }
      - {
          name: format,
          in: query,
          schema: { type: string, enum: [combined, common, syslog, json, logfmt] },
          description: 'log: the form of a line.',
        }
      - {
          name: pages,
          in: query,
          schema: { type: integer, minimum: 1, maximum: 100000 },
          description: "pdf, docx, pptx: the number of pages or slides. docx and pptx take up to 1000. A template's own come on top.",
        }
      - {
          name: picture,
          in: query,
          schema: { type: string, enum: [card, noise] },
          description: 'Pictures, video and documents: a card shows its seed or label, and noise does not compress. Pictures and video have a card by default, wherever one fits.',
        }
      - {
          name: label,
          in: query,
          schema: { type: string },
          description: 'The large text on a card, of up to 64 characters. It implies picture=card. A card that is too small for its text keeps its colours, with a warning.',
        }
      - {
          name: orientation,
          in: query,
          schema: { type: integer, minimum: 1, maximum: 8 },
          description: 'jpeg: how the card is stored, as EXIF numbers it. It implies picture=card. `width` and `height` are the stored sides.',
        }
      - {
          name: fps,
          in: query,
          schema: { type: number, minimum: 1, maximum: 120 },
          description: 'mp4: frames a second. It implies picture=card, which has 30 by default.',
        }
      - {
          name: audio,
          in: query,
          schema: { type: boolean },
          description: 'mp4: whether there is quiet sound. A card has it by default, and true implies picture=card.',
        }
    get:
      operationId: getContent
      tags: [content]
      summary: Download content
      description: 'Up to 100 ranges, and conditional requests, follow RFC 9110. The parameters `_`, `r`, `t`, `n`, `cb` and `nocache` are ignored. Any other that the kind does not take is refused. In a query, `+` is a space, and text beyond ASCII must be percent-encoded. `html` and `xml` are served in a sandbox, with no access to this origin.'
      # The handler refuses unknown parameters itself, because it can list what the kind takes.
      x-eov-allow-unknown-query-parameters: true
      parameters: &delivery
        - &filename {
            name: filename,
            in: query,
            schema: { type: string },
            description: 'The name in Content-Disposition.',
          }
        - &rate {
            name: rate,
            in: query,
            schema: { type: string },
            description: 'Move the body at this rate. A download is written every 10 ms, or less often past 80 of them, and catches up by at most 250 ms after a pause. Paced and stalled uploads get at most 90% of BALLAST_MAX_STREAMS, because it can take minutes to see that a remote client has left.',
          }
        - &delay {
            name: delay,
            in: query,
            schema: { type: string },
            description: 'Wait this long before the headers of the answer, up to 1h. A client that has shut down its sending side gets a `100 Continue` after 250 ms, to see whether it is still there.',
          }
        - &jitter {
            name: jitter,
            in: query,
            schema: { type: string },
            description: 'Vary `delay` evenly by up to this much.',
          }
        - &chunked {
            name: chunked,
            in: query,
            schema: { type: boolean },
            description: 'Send without Content-Length.',
          }
        - &encoding {
            name: encoding,
            in: query,
            schema: { type: string, enum: [gzip, identity] },
            description: '`gzip` compresses a download, whatever the client accepts. It is then chunked, and has no ranges and a weak ETag.',
          }
        - &maxAge {
            name: maxAge,
            in: query,
            schema: { type: string },
            description: 'Let caches keep the response this long, up to 365d. It adds a constant Last-Modified. A response that is paced, delayed or may fail stays `no-store`.',
          }
        - &fault {
            name: fault,
            in: query,
            schema: { type: string, enum: [reset, truncate, stall, corrupt] },
            description: 'Break the transfer at `faultAt`. An upload cannot be corrupted. A `reset` waits until the bytes before it are acknowledged. Only Linux tells that, so elsewhere it waits 2 seconds for each MB, up to 8. `truncate` resets a body that has no length over HTTP/1.0 or HTTP/2, and cancels an upload over HTTP/2.',
          }
        - &faultAt {
            name: faultAt,
            in: query,
            schema: { type: string },
            description: 'An offset in the body, as a size. By default it is the middle. Only a response that includes it has the fault, unless it starts there. An upload is read up to 64 KB further.',
          }
        - &status {
            name: status,
            in: query,
            schema: { type: integer, minimum: 400, maximum: 599 },
            description: 'Answer with this status, and move no body.',
          }
        - &retryAfter {
            name: retryAfter,
            in: query,
            schema: { type: string },
            description: 'With `status`: the duration for Retry-After, up to 1d.',
          }
        - &failRate {
            name: failRate,
            in: query,
            schema: { type: number, minimum: 0, maximum: 1 },
            description: '`status` or `fault` fires in only this share of requests.',
          }
        - &failFirst {
            name: failFirst,
            in: query,
            schema: { type: integer, minimum: 0, maximum: 1000000 },
            description: '`status` or `fault` fires in only the first so many requests with one `attempt`. A request in which the fault cannot fire, such as a HEAD, does not count.',
          }
        - &attempt {
            name: attempt,
            in: query,
            schema: { type: string },
            description: 'A key of your own, of up to 128 bytes, under which `failFirst` counts. It holds across workers, and is forgotten 10 minutes after its last use, or as the oldest of 100,000.',
          }
        - &link {
            name: link,
            in: query,
            schema: { type: string },
            description: 'With `rate`: all transfers in one direction that give this name, of up to 128 bytes, share the rate. It holds across workers. Until its last transfer ends, another rate for it is refused.',
          }
        - &retryAfterAs {
            name: retryAfterAs,
            in: query,
            schema: { type: string, enum: [seconds, date] },
            description: 'With `retryAfter`: the form of Retry-After.',
          }
        - &redirectStatus {
            name: redirectStatus,
            in: query,
            schema: { type: integer, enum: [301, 302, 303, 307, 308] },
            description: 'With `redirects`: their status, 302 by default. Clients send an upload again only after 307 and 308, which `verify` obeys too.',
          }
        - &redirects {
            name: redirects,
            in: query,
            schema: { type: integer, minimum: 0, maximum: 50 },
            description: 'Redirect so many times to the same route before the answer.',
          }
      responses: &contentResponses
        '200':
          description: The content, in its kind's media type.
          headers:
            ETag: { schema: { type: string }, description: A strong validator. }
            X-Ballast-Seed: { schema: { type: string }, description: 'The seed, percent-encoded.' }
            X-Ballast-Revision:
              &revision { schema: { type: integer }, description: The revision of the content. }
            X-Ballast-Warning:
              {
                schema: { type: string },
                description: 'What the caller should know about this content, if anything.',
              }
            Content-Location:
              {
                schema: { type: string },
                description: 'With `seed=random`, the URL that repeats this response.',
              }
          content: { '*/*': { schema: { type: string, format: binary } } }
        '206': { $ref: '#/components/responses/Bytes' }
        '304': { description: The content matches If-None-Match. }
        3XX: { $ref: '#/components/responses/Redirected' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '412': { $ref: '#/components/responses/PreconditionFailed' }
        '416': { $ref: '#/components/responses/RangeNotSatisfiable' }
        '503': { $ref: '#/components/responses/Unavailable' }
        default: { $ref: '#/components/responses/Problem' }
    head:
      operationId: headContent
      tags: [content]
      summary: The headers of a download
      x-eov-allow-unknown-query-parameters: true
      parameters: *delivery
      responses: *contentResponses

  /v1/sets:
    post:
      operationId: createSet
      tags: [sets]
      summary: Turn a job's plan into the URL of a data set
      description: 'Nothing is stored. The URL carries the plan, so it works on every replica and in every later release. With no `directory`, the files are at the top of the set. An age in `fileTimes` counts back from now.'
      requestBody:
        required: true
        description: A job with no `shard`. Fields that say how to write, such as `volume`, get a warning.
        content:
          application/json:
            schema: { $ref: '#/components/schemas/JobSpec' }
            example: { seed: demo, files: [{ size: 20KB, count: 1000, content: { kind: pdf } }] }
      responses:
        '200':
          description: The set.
          content: { application/json: { schema: { $ref: '#/components/schemas/DataSet' } } }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '413': { $ref: '#/components/responses/TooLarge' }
        '503': { $ref: '#/components/responses/Unavailable' }
        4XX: { $ref: '#/components/responses/Refused' }

  /v1/sets/{token}.tar:
    parameters:
      - &setToken {
          name: token,
          in: path,
          required: true,
          schema: { type: string },
          description: From the set's `url`.,
        }
    get:
      operationId: getSetArchive
      tags: [sets]
      summary: A whole set as one tar stream
      parameters:
        [
          *units,
          *rate,
          *delay,
          *jitter,
          *status,
          *retryAfter,
          *failRate,
          *failFirst,
          *attempt,
          *redirects,
          *redirectStatus,
          *retryAfterAs,
          *link,
        ]
      responses:
        '200':
          description: The archive. It has no Content-Length and no ranges.
          content: { application/x-tar: { schema: { type: string, format: binary } } }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '409': { $ref: '#/components/responses/Conflict' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }
        3XX: { $ref: '#/components/responses/Redirected' }
        default: { $ref: '#/components/responses/Problem' }

  /v1/sets/{token}:
    parameters: [*setToken]
    get:
      operationId: listSet
      tags: [sets]
      summary: A set's index, manifest or sitemap
      description: "The set's `url` is this path with a closing slash. Without one, the answer is a redirect to it. Lists are made as they are sent, so they have no length and no ranges. Past 50,000 files, the sitemap is an index of sitemaps. A line of `changes` has `change`, `path`, `from` and `bytes`."
      parameters:
        - name: format
          in: query
          schema: { type: string, enum: [ndjson, csv, sitemap, sha256sum, md5sum, changes] }
          description: A list of all files, or with `changes` of those that the last generation changed. Without it, the answer is the HTML index of the top folder.
        - name: page
          in: query
          schema: { type: integer, minimum: 1, maximum: 1000000 }
          description: 'With `format=sitemap`: one of the sitemaps that the index of a large set lists.'
        - *units
        - *rate
        - *delay
        - *jitter
        - *status
        - *retryAfter
        - *failRate
        - *failFirst
        - *attempt
        - *redirects
        - *redirectStatus
        - *retryAfterAs
        - *link
      responses:
        '200':
          description: The list.
          content:
            text/html: { schema: { type: string } }
            application/x-ndjson: { schema: { type: string } }
            text/csv: { schema: { type: string } }
            text/plain: { schema: { type: string } }
            application/xml: { schema: { type: string } }
        '301':
          &toFolder { description: "A folder's address ends in a slash, or the next of the `redirects`." }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        '409': { $ref: '#/components/responses/Conflict' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }
        3XX: { $ref: '#/components/responses/Redirected' }
        default: { $ref: '#/components/responses/Problem' }

  /v1/sets/{token}/{path}:
    parameters:
      - *setToken
      - name: path
        in: path
        required: true
        schema: { type: string }
        description: A file's path, which may hold slashes. With a closing slash it is a folder, and gives an HTML index.
    get:
      operationId: getSetFile
      tags: [sets]
      summary: A file or a folder of a set
      description: 'With `fileTimes`, a file has a Last-Modified, which is never in the future.'
      parameters:
        [
          *units,
          *filename,
          *rate,
          *delay,
          *jitter,
          *chunked,
          *encoding,
          *maxAge,
          *fault,
          *faultAt,
          *status,
          *retryAfter,
          *failRate,
          *failFirst,
          *attempt,
          *redirects,
          *redirectStatus,
          *retryAfterAs,
          *link,
        ]
      responses:
        '200': { $ref: '#/components/responses/Bytes' }
        '206': { $ref: '#/components/responses/Bytes' }
        '301': *toFolder
        '304': { description: The caller's copy is current. }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        '409': { $ref: '#/components/responses/Conflict' }
        '412': { $ref: '#/components/responses/PreconditionFailed' }
        '416': { $ref: '#/components/responses/RangeNotSatisfiable' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }
        3XX: { $ref: '#/components/responses/Redirected' }
        default: { $ref: '#/components/responses/Problem' }

  /v1/kinds:
    get:
      operationId: listKinds
      tags: [content]
      summary: The kinds, with their options and size limits
      responses:
        '200':
          {
            description: 'The kinds.',
            content: { application/json: { schema: { $ref: '#/components/schemas/KindList' } } },
          }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '503': { $ref: '#/components/responses/Unavailable' }
        4XX: { $ref: '#/components/responses/Refused' }

  /v1/assets:
    get:
      operationId: listAssets
      tags: [content]
      summary: The operator's word lists and templates, and why any did not load
      security: &token [{ token: [] }]
      responses:
        '200':
          {
            description: 'The assets.',
            content: { application/json: { schema: { $ref: '#/components/schemas/AssetList' } } },
          }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        4XX: { $ref: '#/components/responses/Refused' }

  /v1/checksum/{name}:
    parameters: *spec
    get:
      operationId: getChecksum
      tags: [rigs]
      summary: The digest of some content, up to 100GB
      x-eov-allow-unknown-query-parameters: true
      parameters:
        - {
            name: algorithm,
            in: query,
            schema: { type: string, enum: [sha256, sha1, md5, crc32] },
            description: '`sha256` by default.',
          }
      responses:
        '200':
          {
            description: 'The digest.',
            headers: { X-Ballast-Revision: *revision },
            content: { application/json: { schema: { $ref: '#/components/schemas/Checksum' } } },
          }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }

  /v1/bad-rows/{name}:
    parameters: *spec
    get:
      operationId: getBadRows
      tags: [content]
      summary: The answer key of a table with `badRows`
      x-eov-allow-unknown-query-parameters: true
      responses:
        '200':
          description: A line for each bad row, in the order of the rows. The schema is that of a line.
          headers: { X-Ballast-Revision: *revision }
          content:
            application/x-ndjson: { schema: { $ref: '#/components/schemas/BadRow' } }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }

  /v1/sink:
    post:
      operationId: postSink
      tags: [rigs]
      summary: Discard a body of any length and type, and say how fast it came
      x-eov-allow-unknown-query-parameters: true
      parameters: &sinkParameters
        - {
            name: maxBytes,
            in: query,
            schema: { type: string },
            description: "Refuse a body that is larger than this size, with 413. A declared length is refused at once. A form's own markup counts.",
          }
        - *units
        - *rate
        - *delay
        - *jitter
        - *fault
        - *faultAt
        - *status
        - *retryAfter
        - *failRate
        - *failFirst
        - *attempt
        - *redirects
        - *redirectStatus
        - *retryAfterAs
        - *link
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: &received
        '200':
          {
            description: 'Sent after the last byte.',
            content: { application/json: { schema: { $ref: '#/components/schemas/Received' } } },
          }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '413': { $ref: '#/components/responses/TooLarge' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }
        3XX: { $ref: '#/components/responses/Redirected' }
        default: { $ref: '#/components/responses/Problem' }
    put:
      operationId: putSink
      tags: [rigs]
      summary: Discard a body of any length and type, and say how fast it came
      x-eov-allow-unknown-query-parameters: true
      parameters: *sinkParameters
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *received

  # curl -T adds the file's name to a URL that ends in a slash.
  /v1/sink/{name}:
    parameters:
      - {
          name: name,
          in: path,
          required: true,
          schema: { type: string },
          description: Any name. It is not used.,
        }
    post:
      operationId: postNamedSink
      tags: [rigs]
      summary: Discard a body of any length and type, and say how fast it came
      x-eov-allow-unknown-query-parameters: true
      parameters: *sinkParameters
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *received
    put:
      operationId: putNamedSink
      tags: [rigs]
      summary: Discard a body of any length and type, and say how fast it came
      x-eov-allow-unknown-query-parameters: true
      parameters: *sinkParameters
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *received

  /v1/verify/{name}:
    parameters: *spec
    post:
      operationId: postVerify
      tags: [rigs]
      summary: Compare a body, or the one file of a form, with some content
      x-eov-allow-unknown-query-parameters: true
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: &verified
        '200':
          {
            description: 'The body is that content. With no `revision`, it may be of any, and the header says which.',
            headers: { X-Ballast-Revision: *revision },
            content: { application/json: { schema: { $ref: '#/components/schemas/Verified' } } },
          }
        '422':
          description: The body differs (`content_mismatch`). See `firstMismatch`, `mismatchedBytes`, `expectedBytes` and `receivedBytes`.
          content: { application/problem+json: { schema: { $ref: '#/components/schemas/Problem' } } }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        3XX: { $ref: '#/components/responses/Redirected' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }
    put:
      operationId: putVerify
      tags: [rigs]
      summary: Compare a body, or the one file of a form, with some content
      x-eov-allow-unknown-query-parameters: true
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *verified

  /v1/volumes:
    get:
      operationId: listVolumes
      tags: [jobs]
      summary: The volumes and their capacity
      security: *token
      responses:
        '200':
          {
            description: 'The volumes.',
            content: { application/json: { schema: { $ref: '#/components/schemas/VolumeList' } } },
          }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }

  /v1/jobs:
    post:
      operationId: createJob
      tags: [jobs]
      summary: Start a job, if it fits
      security: *token
      parameters:
        - {
            name: Idempotency-Key,
            in: header,
            schema: { type: string, minLength: 1, maxLength: 255 },
            description: 'A retry with the same key and body gives the same job. That holds for as long as its record exists.',
          }
        - {
            name: dryRun,
            in: query,
            schema: { type: boolean },
            description: 'The same as `dryRun` in the body.',
          }
      requestBody:
        required: true
        description: JSON of up to 256KB, whatever its Content-Type says.
        content:
          application/json:
            schema: { $ref: '#/components/schemas/JobSpec' }
            example: { directory: fixtures, files: [{ size: 5KB, count: 10 }], ttl: 1h }
      responses:
        '200':
          {
            description: 'The plan of a dry run.',
            content: { application/json: { schema: { $ref: '#/components/schemas/DryRun' } } },
          }
        '202': &accepted
          description: The job is accepted, and its space is promised.
          headers: { Location: { schema: { type: string }, description: The job's URL. } }
          content: { application/json: { schema: { $ref: '#/components/schemas/Job' } } }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }
        '409': { $ref: '#/components/responses/Conflict' }
        '413': { $ref: '#/components/responses/TooLarge' }
        '422': { $ref: '#/components/responses/KeyInUse' }
        '507': { $ref: '#/components/responses/NoRoom' }
    get:
      operationId: listJobs
      tags: [jobs]
      summary: The jobs, newest first
      security: *token
      parameters:
        - { name: state, in: query, schema: { $ref: '#/components/schemas/JobState' } }
        - {
            name: limit,
            in: query,
            schema: { type: integer, minimum: 1, maximum: 1000 },
            description: 100 by default.,
          }
        - {
            name: cursor,
            in: query,
            schema: { type: string },
            description: The `nextCursor` of the page before.,
          }
      responses:
        '200':
          {
            description: 'A page of jobs.',
            content: { application/json: { schema: { $ref: '#/components/schemas/JobList' } } },
          }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }

  /v1/jobs/{id}:
    parameters: &jobId
      - { name: id, in: path, required: true, schema: { type: string } }
    get:
      operationId: getJob
      tags: [jobs]
      summary: One job
      security: *token
      parameters:
        - {
            name: wait,
            in: query,
            schema: { type: string },
            description: 'Answer when the job ends or after this long, up to 1h.',
          }
      responses: &job
        '200':
          {
            description: 'The job.',
            content: { application/json: { schema: { $ref: '#/components/schemas/Job' } } },
          }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }
    delete:
      operationId: deleteJob
      tags: [jobs]
      summary: Stop a job, and remove its files and its record
      security: *token
      responses:
        '204':
          description: The job's files and its record are gone, and their room can be used.
          headers:
            X-Ballast-Files-Left:
              schema: { type: integer, format: int64 }
              description: How many files stay, because they are no longer as or where the job wrote them.
            X-Ballast-Warning:
              schema: { type: string }
              description: Which files were left or not found, and why. Characters beyond ASCII are percent-encoded.
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }

  /v1/jobs/{id}/cancel:
    parameters: *jobId
    post:
      operationId: cancelJob
      tags: [jobs]
      summary: Stop a job, and keep its whole files
      security: *token
      responses: *job

  /v1/jobs/{id}/manifest:
    parameters: *jobId
    get:
      operationId: getManifest
      tags: [jobs]
      summary: A row for each file of a job
      description: 'A file that `ifExists: skip` found at the start has no row. Awkward names and special files have their `trait`, and a link has its `target`. Links and sparse files have no `url`, and lists of checksums leave links out.'
      security: *token
      parameters:
        - {
            name: format,
            in: query,
            schema: { type: string, enum: [ndjson, csv, sha256sum, md5sum] },
            description: "By default Accept decides, and then `ndjson`. The paths of checksums are from the job's directory.",
          }
        - {
            name: written,
            in: query,
            schema: { type: boolean },
            description: 'Give every row its `written` field. In CSV it is the last column.',
          }
      responses:
        '200':
          description: Each file's `path` from the volume's root, its `bytes`, and a `url` that reproduces it. An NDJSON row has `written` false if the file is not there.
          content:
            application/x-ndjson: { schema: { type: string } }
            text/csv: { schema: { type: string } }
            text/plain: { schema: { type: string } }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        '409': { $ref: '#/components/responses/Conflict' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }

  /v1/jobs/{id}/verify:
    parameters: *jobId
    post:
      operationId: verifyJob
      tags: [jobs]
      summary: Start a job that checks another job's files, or a copy of them
      security: *token
      requestBody:
        description: With no body, the files are checked where the job wrote them.
        content:
          application/json:
            schema: { $ref: '#/components/schemas/VerifyRequest' }
            example: { directory: restored }
      responses:
        '202': *accepted
        '413': { $ref: '#/components/responses/TooLarge' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        '409': { $ref: '#/components/responses/Conflict' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }

  /v1/jobs/{id}/advance:
    parameters: *jobId
    post:
      operationId: advanceJob
      tags: [jobs]
      summary: Change a job's files in place, into a later generation
      description: 'It goes forwards only, and resumes after a crash. One that does not fit changes nothing. A file is read whole before it is changed or deleted.'
      security: *token
      requestBody:
        description: With no body, it goes to the next generation.
        content:
          application/json:
            schema: { $ref: '#/components/schemas/AdvanceRequest' }
            example: { generation: 3 }
      responses:
        '202': *accepted
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        '409': { $ref: '#/components/responses/Conflict' }
        '413': { $ref: '#/components/responses/TooLarge' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }
        '507': { $ref: '#/components/responses/NoRoom' }

  /__down:
    get:
      operationId: cloudflareDown
      tags: [compatibility]
      summary: Cloudflare's download
      x-eov-allow-unknown-query-parameters: true
      parameters:
        - { name: bytes, in: query, schema: { type: string }, description: 0 by default. }
        - *rate
        - *delay
        - *jitter
        - *fault
        - *faultAt
        - *status
        - *retryAfter
        - *failRate
        - *failFirst
        - *attempt
        - *redirects
        - *redirectStatus
        - *retryAfterAs
        - *link
        - *chunked
        - *encoding
      responses: &bytes
        '200': { $ref: '#/components/responses/Bytes' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }
        3XX: { $ref: '#/components/responses/Redirected' }
        default: { $ref: '#/components/responses/Problem' }

  /__up:
    post:
      operationId: cloudflareUp
      tags: [compatibility]
      summary: Cloudflare's upload
      x-eov-allow-unknown-query-parameters: true
      parameters: &uploadDelivery
        - *rate
        - *delay
        - *jitter
        - *fault
        - *faultAt
        - *status
        - *retryAfter
        - *failRate
        - *failFirst
        - *attempt
        - *redirects
        - *redirectStatus
        - *retryAfterAs
        - *link
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: &drained
        '200': { description: 'An empty body, sent after the last byte of the request.' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }
        3XX: { $ref: '#/components/responses/Redirected' }
        default: { $ref: '#/components/responses/Problem' }

  /bytes/{n}:
    get:
      operationId: httpbinBytes
      tags: [compatibility]
      summary: httpbin's random bytes
      x-eov-allow-unknown-query-parameters: true
      parameters:
        - &n { name: n, in: path, required: true, schema: { type: string }, description: The size. }
        - &seed { name: seed, in: query, schema: { type: string }, description: A fresh one by default. }
        - *rate
        - *delay
        - *jitter
        - *fault
        - *faultAt
        - *status
        - *retryAfter
        - *failRate
        - *failFirst
        - *attempt
        - *redirects
        - *redirectStatus
        - *retryAfterAs
        - *link
        - *chunked
        - *encoding
      responses: *bytes

  /stream-bytes/{n}:
    get:
      operationId: httpbinStreamBytes
      tags: [compatibility]
      summary: httpbin's random bytes, chunked
      x-eov-allow-unknown-query-parameters: true
      parameters:
        - *n
        - *seed
        - &chunkSize {
            name: chunk_size,
            in: query,
            schema: { type: integer },
            description: '10240 by default. A chunk has at most 256 KB.',
          }
        - *rate
        - *delay
        - *jitter
        - *fault
        - *faultAt
        - *status
        - *retryAfter
        - *failRate
        - *failFirst
        - *attempt
        - *redirects
        - *redirectStatus
        - *retryAfterAs
        - *link
        - *chunked
        - *encoding
      responses: *bytes

  /range/{n}:
    get:
      operationId: httpbinRange
      tags: [compatibility]
      summary: httpbin's repeated alphabet, with ranges
      description: 'Several ranges get the whole content, and a 416 has no Content-Type.'
      x-eov-allow-unknown-query-parameters: true
      parameters:
        - *n
        - *chunkSize
        - &duration {
            name: duration,
            in: query,
            schema: { type: string },
            description: 'The time for the whole content, up to 1d.',
          }
        - *rate
        - *delay
        - *jitter
        - *fault
        - *faultAt
        - *status
        - *retryAfter
        - *failRate
        - *failFirst
        - *attempt
        - *redirects
        - *redirectStatus
        - *retryAfterAs
        - *link
        - *chunked
      responses:
        '200': { $ref: '#/components/responses/Bytes' }
        '206': { $ref: '#/components/responses/Bytes' }
        '416': { description: The range is outside the content. }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }
        3XX: { $ref: '#/components/responses/Redirected' }
        default: { $ref: '#/components/responses/Problem' }

  /drip:
    get:
      operationId: httpbinDrip
      tags: [compatibility]
      summary: httpbin's asterisks, spread over a time
      description: 'The first byte comes at once, and the rest evenly. `rate` may stand in for `duration`.'
      x-eov-allow-unknown-query-parameters: true
      parameters:
        - { name: numbytes, in: query, schema: { type: string }, description: 10 by default. }
        - *duration
        - *rate
        - *delay
        - *jitter
        - *fault
        - *faultAt
        - *status
        - *retryAfter
        - *failRate
        - *failFirst
        - *attempt
        - *redirects
        - *redirectStatus
        - *retryAfterAs
        - *link
        - *chunked
        - *encoding
        - {
            name: code,
            in: query,
            schema: { type: integer, minimum: 200, maximum: 599 },
            description: The status to answer with.,
          }
      responses:
        '200': { $ref: '#/components/responses/Bytes' }
        4XX: &dripped
          description: The bytes with the status in `code`, or a problem.
          content:
            application/problem+json: { schema: { $ref: '#/components/schemas/Problem' } }
            '*/*': { schema: { type: string, format: binary } }
        default: *dripped

  /status/{codes}:
    parameters:
      - {
          name: codes,
          in: path,
          required: true,
          schema: { type: string },
          description: 'A status from 200 to 599, or a list to draw from, with weights: `200:9,503:1`.',
        }
    get:
      operationId: httpbinGetStatus
      tags: [compatibility]
      summary: httpbin's empty answer with a given status
      x-eov-allow-unknown-query-parameters: true
      responses: &asStatus
        '200':
          { description: 'The status that was asked for, with no body. A redirect leads to /status/200.' }
        4XX: &askedOrRefused { description: 'The status that was asked for, with no body, or a problem.' }
        default: *askedOrRefused
    post:
      operationId: httpbinPostStatus
      tags: [compatibility]
      summary: httpbin's empty answer with a given status
      x-eov-allow-unknown-query-parameters: true
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *asStatus
    put:
      operationId: httpbinPutStatus
      tags: [compatibility]
      summary: httpbin's empty answer with a given status
      x-eov-allow-unknown-query-parameters: true
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *asStatus
    patch:
      operationId: httpbinPatchStatus
      tags: [compatibility]
      summary: httpbin's empty answer with a given status
      x-eov-allow-unknown-query-parameters: true
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *asStatus
    delete:
      operationId: httpbinDeleteStatus
      tags: [compatibility]
      summary: httpbin's empty answer with a given status
      x-eov-allow-unknown-query-parameters: true
      responses: *asStatus

  /delay/{seconds}:
    parameters:
      - {
          name: seconds,
          in: path,
          required: true,
          schema: { type: string },
          description: 'Seconds, or a duration such as 500ms, up to 1h.',
        }
    get:
      operationId: httpbinGetDelay
      tags: [compatibility]
      summary: httpbin's late answer
      x-eov-allow-unknown-query-parameters: true
      responses: &asDelay
        '200':
          description: Sent that long after the request's last byte.
          content: { application/json: { schema: { $ref: '#/components/schemas/Delayed' } } }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        4XX: { $ref: '#/components/responses/Refused' }
        '503': { $ref: '#/components/responses/Unavailable' }
    post:
      operationId: httpbinPostDelay
      tags: [compatibility]
      summary: httpbin's late answer
      x-eov-allow-unknown-query-parameters: true
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *asDelay
    put:
      operationId: httpbinPutDelay
      tags: [compatibility]
      summary: httpbin's late answer
      x-eov-allow-unknown-query-parameters: true
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *asDelay
    patch:
      operationId: httpbinPatchDelay
      tags: [compatibility]
      summary: httpbin's late answer
      x-eov-allow-unknown-query-parameters: true
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *asDelay
    delete:
      operationId: httpbinDeleteDelay
      tags: [compatibility]
      summary: httpbin's late answer
      x-eov-allow-unknown-query-parameters: true
      responses: *asDelay

  /garbage:
    get:
      operationId: libreSpeedGarbage
      tags: [compatibility]
      summary: LibreSpeed's download
      x-eov-allow-unknown-query-parameters: true
      parameters: &garbage
        - {
            name: ckSize,
            in: query,
            schema: { type: integer, minimum: 1, maximum: 1024 },
            description: 'The size in MiB, 4 by default. One outside 1 to 1,024 is refused.',
          }
        - *rate
        - *delay
        - *jitter
        - *fault
        - *faultAt
        - *status
        - *retryAfter
        - *failRate
        - *failFirst
        - *attempt
        - *redirects
        - *redirectStatus
        - *retryAfterAs
        - *link
        - *chunked
        - *encoding
      responses: *bytes

  /empty:
    get:
      operationId: libreSpeedPing
      tags: [compatibility]
      summary: LibreSpeed's ping
      x-eov-allow-unknown-query-parameters: true
      parameters: *uploadDelivery
      responses: *drained
    post:
      operationId: libreSpeedUpload
      tags: [compatibility]
      summary: LibreSpeed's upload
      x-eov-allow-unknown-query-parameters: true
      parameters: *uploadDelivery
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *drained

  /getIP:
    get:
      operationId: libreSpeedAddress
      tags: [compatibility]
      summary: LibreSpeed's client address
      description: 'It is the address of the connection. No proxy header is read, and no provider is looked up.'
      x-eov-allow-unknown-query-parameters: true
      parameters: &getIP
        - *rate
        - *delay
        - *jitter
        - *fault
        - *faultAt
        - *status
        - *retryAfter
        - *failRate
        - *failFirst
        - *attempt
        - *redirects
        - *redirectStatus
        - *retryAfterAs
        - *link
        - *chunked
        - *encoding
      responses: &address
        '200':
          {
            description: 'The address that the request came from.',
            content: { application/json: { schema: { $ref: '#/components/schemas/ClientAddress' } } },
          }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        4XX: { $ref: '#/components/responses/Refused' }
        3XX: { $ref: '#/components/responses/Redirected' }
        default: { $ref: '#/components/responses/Problem' }

  # The same routes, at the other paths that LibreSpeed's clients use.
  /garbage.php:
    get:
      operationId: libreSpeedGarbagePhp
      tags: [compatibility]
      summary: LibreSpeed's download
      x-eov-allow-unknown-query-parameters: true
      parameters: *garbage
      responses: *bytes

  /backend/garbage:
    get:
      operationId: libreSpeedGarbageBackend
      tags: [compatibility]
      summary: LibreSpeed's download
      x-eov-allow-unknown-query-parameters: true
      parameters: *garbage
      responses: *bytes

  /backend/garbage.php:
    get:
      operationId: libreSpeedGarbageBackendPhp
      tags: [compatibility]
      summary: LibreSpeed's download
      x-eov-allow-unknown-query-parameters: true
      parameters: *garbage
      responses: *bytes

  /empty.php:
    get:
      operationId: libreSpeedPingPhp
      tags: [compatibility]
      summary: LibreSpeed's ping
      x-eov-allow-unknown-query-parameters: true
      parameters: *uploadDelivery
      responses: *drained
    post:
      operationId: libreSpeedUploadPhp
      tags: [compatibility]
      summary: LibreSpeed's upload
      x-eov-allow-unknown-query-parameters: true
      parameters: *uploadDelivery
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *drained

  /backend/empty:
    get:
      operationId: libreSpeedPingBackend
      tags: [compatibility]
      summary: LibreSpeed's ping
      x-eov-allow-unknown-query-parameters: true
      parameters: *uploadDelivery
      responses: *drained
    post:
      operationId: libreSpeedUploadBackend
      tags: [compatibility]
      summary: LibreSpeed's upload
      x-eov-allow-unknown-query-parameters: true
      parameters: *uploadDelivery
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *drained

  /backend/empty.php:
    get:
      operationId: libreSpeedPingBackendPhp
      tags: [compatibility]
      summary: LibreSpeed's ping
      x-eov-allow-unknown-query-parameters: true
      parameters: *uploadDelivery
      responses: *drained
    post:
      operationId: libreSpeedUploadBackendPhp
      tags: [compatibility]
      summary: LibreSpeed's upload
      x-eov-allow-unknown-query-parameters: true
      parameters: *uploadDelivery
      requestBody: { $ref: '#/components/requestBodies/Upload' }
      responses: *drained

  /getIP.php:
    get:
      operationId: libreSpeedAddressPhp
      tags: [compatibility]
      summary: LibreSpeed's client address
      x-eov-allow-unknown-query-parameters: true
      parameters: *getIP
      responses: *address

  /backend/getIP:
    get:
      operationId: libreSpeedAddressBackend
      tags: [compatibility]
      summary: LibreSpeed's client address
      x-eov-allow-unknown-query-parameters: true
      parameters: *getIP
      responses: *address

  /backend/getIP.php:
    get:
      operationId: libreSpeedAddressBackendPhp
      tags: [compatibility]
      summary: LibreSpeed's client address
      x-eov-allow-unknown-query-parameters: true
      parameters: *getIP
      responses: *address

  /.well-known/nq:
    get:
      operationId: getResponsivenessConfiguration
      tags: [compatibility]
      summary: The configuration of the IETF responsiveness test
      description: 'It follows draft-ietf-ippm-responsiveness, and also has the older names that the Go client reads.'
      x-eov-allow-unknown-query-parameters: true
      responses:
        '200':
          description: The URLs that the test uses.
          content:
            { application/json: { schema: { $ref: '#/components/schemas/ResponsivenessConfiguration' } } }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '503': { $ref: '#/components/responses/Unavailable' }
        4XX: { $ref: '#/components/responses/Refused' }

  /healthz:
    get:
      operationId: getHealth
      tags: [operations]
      summary: Whether the process is alive
      x-eov-allow-unknown-query-parameters: true
      responses:
        '200':
          {
            description: 'It is.',
            content: { application/json: { schema: { $ref: '#/components/schemas/Status' } } },
          }
        4XX: { $ref: '#/components/responses/Refused' }

  /readyz:
    get:
      operationId: getReadiness
      tags: [operations]
      summary: Whether the server takes new work
      x-eov-allow-unknown-query-parameters: true
      responses:
        '200':
          {
            description: 'It does.',
            content: { application/json: { schema: { $ref: '#/components/schemas/Status' } } },
          }
        '503': { $ref: '#/components/responses/Unavailable' }
        4XX: { $ref: '#/components/responses/Refused' }

  /metrics:
    get:
      operationId: getMetrics
      tags: [operations]
      summary: Prometheus metrics
      description: A private server shows its volumes only to a request with the token.
      x-eov-allow-unknown-query-parameters: true
      responses:
        '200': { description: The text format., content: { text/plain: { schema: { type: string } } } }
        4XX: { $ref: '#/components/responses/Refused' }

  /openapi.yaml:
    get:
      operationId: getOpenApi
      tags: [operations]
      summary: This description
      x-eov-allow-unknown-query-parameters: true
      responses:
        '200': { description: OpenAPI 3.0., content: { application/yaml: { schema: { type: string } } } }
        4XX: { $ref: '#/components/responses/Refused' }

  /openapi.json:
    get:
      operationId: getOpenApiJson
      tags: [operations]
      summary: This description as JSON, for tools that generate clients
      x-eov-allow-unknown-query-parameters: true
      responses:
        '200': { description: OpenAPI 3.0., content: { application/json: { schema: { type: object } } } }
        4XX: { $ref: '#/components/responses/Refused' }

  /docs:
    get:
      operationId: getDocs
      tags: [operations]
      summary: This description as a page
      x-eov-allow-unknown-query-parameters: true
      responses: &page
        '200': { description: A page., content: { text/html: { schema: { type: string } } } }
        4XX: { $ref: '#/components/responses/Refused' }

  /:
    get:
      operationId: getPage
      tags: [operations]
      summary: The page for people
      x-eov-allow-unknown-query-parameters: true
      responses: *page

  /{bucket}:
    parameters:
      - &bucket
        name: bucket
        in: path
        required: true
        schema: { type: string }
        example: 1000x1mb
        description: "`COUNTxSIZE[-EXT][--SEED]`, `share-SIZE[--SEED]`, or `set` with a set's token as the access key's id."
    get:
      operationId: listObjects
      tags: [s3]
      summary: ListObjects, ListObjectsV2 and GetBucketLocation. HEAD is HeadBucket
      description: 'A continuation token works on every replica. A page may have fewer keys than `max-keys` where they are far apart, but only the last is empty. With renames, a folder of over 100,000 files whose names have a dot before `{index}` needs one after it too.'
      parameters:
        - { name: list-type, in: query, schema: { type: integer, enum: [2] } }
        - { name: prefix, in: query, schema: { type: string } }
        - { name: delimiter, in: query, schema: { type: string } }
        - {
            name: max-keys,
            in: query,
            schema: { type: integer, minimum: 0 },
            description: A page has up to 1000.,
          }
        - { name: encoding-type, in: query, schema: { type: string, enum: [url] } }
        - { name: marker, in: query, schema: { type: string }, description: In version 1. }
        - { name: start-after, in: query, schema: { type: string }, description: In version 2. }
        - { name: continuation-token, in: query, schema: { type: string }, description: In version 2. }
        - { name: fetch-owner, in: query, schema: { type: boolean }, description: In version 2. }
        - {
            name: location,
            in: query,
            allowEmptyValue: true,
            schema: { type: string },
            description: Asks for the region in place of a list.,
          }
      responses:
        '200':
          description: Keys in the order of their UTF-8 bytes.
          content: &s3Xml { application/xml: { schema: { type: string } } }
        4XX: &s3Error { description: "S3's `Error`.", content: *s3Xml }
        default: *s3Error

  /{bucket}/{key}:
    parameters:
      - *bucket
      - {
          name: key,
          in: path,
          required: true,
          schema: { type: string },
          example: file-0001.bin,
          description: It may hold slashes.,
        }
    get:
      operationId: getObject
      tags: [s3]
      summary: GetObject. HEAD is HeadObject
      description: "It takes one range, conditions, and the six `response-` parameters that set a header. Last-Modified is the file's time in the set, or else the start of 2020. The ETag changes when the bytes do."
      parameters:
        - {
            name: partNumber,
            in: query,
            schema: { type: integer, minimum: 1 },
            description: Every object has one part.,
          }
        - { name: versionId, in: query, schema: { type: string, enum: ['null'] } }
        - name: x-amz-checksum-mode
          in: header
          schema: { type: string, enum: [ENABLED] }
          description: Adds `x-amz-checksum-crc32` to a whole object of up to 8 MiB.
      responses:
        '200': { $ref: '#/components/responses/Bytes' }
        '206': { $ref: '#/components/responses/Bytes' }
        '304': { description: The caller's copy is current. }
        4XX: *s3Error
        default: *s3Error

components:
  securitySchemes:
    token:
      {
        type: http,
        scheme: bearer,
        description: "The server's BALLAST_TOKEN, or else the one in the file `token` in its state folder.",
      }

  requestBodies:
    Upload:
      required: false
      content: { '*/*': { schema: { type: string, format: binary } } }

  responses:
    Bytes:
      description: The bytes.
      content: { '*/*': { schema: { type: string, format: binary } } }
    Redirected:
      description: The next of the `redirects` that were asked for.
      headers: { Location: { schema: { type: string } } }
      content: { text/plain: { schema: { type: string } } }
    BadRequest:
      description: 'The request is wrong, and `detail` says how to put it right. Codes: `invalid_request`, `invalid_size`, `invalid_option`, `invalid_path`, `invalid_token`, `unknown_kind`, `unknown_option`, `unknown_volume`, `size_out_of_range`, `too_many_files`.'
      content: &problem { application/problem+json: { schema: { $ref: '#/components/schemas/Problem' } } }
    Unauthorized:
      description: 'The token is missing or wrong. Code: `unauthorized`.'
      content: *problem
    Forbidden:
      description: 'This needs a token, and the server could not keep one. Code: `forbidden`.'
      content: *problem
    NotFound:
      description: 'There is no such job, file or route. Code: `not_found`.'
      content: *problem
    Conflict:
      description: 'A file or another job is in the way, or a word list or template has changed. Codes: `file_exists`, `job_conflict`, `asset_changed`.'
      content: *problem
    PreconditionFailed:
      description: 'If-Match or If-Unmodified-Since does not hold. Code: `precondition_failed`.'
      content: *problem
    TooLarge:
      description: 'A job is over 256KB, or an upload is over its `maxBytes`. Code: `body_too_large`.'
      content: *problem
    RangeNotSatisfiable:
      description: 'The range lies outside the content. Code: `range_not_satisfiable`.'
      content: *problem
    KeyInUse:
      description: 'The Idempotency-Key was used with another body. Code: `idempotency_mismatch`.'
      content: *problem
    Unavailable:
      description: 'The server is busy or stopping, or a volume is down. Try again after Retry-After. Codes: `too_many_streams`, `too_many_jobs`, `shutting_down`, `state_unavailable`, `volume_unavailable`.'
      content: *problem
    NoRoom:
      description: 'The job does not fit. The problem gives what it needs and what is available. Codes: `insufficient_space`, `insufficient_inodes`, `quota_exceeded`, `reserve_reached`, `disk_full`.'
      content: *problem
    Refused:
      description: 'The request cannot be read or routed. Codes: `method_not_allowed`, `request_timeout`, `url_too_long`, `expectation_failed`, `headers_too_large`.'
      content: *problem
    Problem:
      description: 'The server failed, or the request asked for this status. Codes: `internal_error`, `requested_status`.'
      content: *problem

  schemas:
    Problem:
      type: object
      required: [type, title, status, code, detail]
      properties:
        type: { type: string }
        title: { type: string }
        status: { type: integer }
        code: { type: string, description: 'A stable name for the cause, such as `insufficient_space`.' }
        detail: { type: string }
        nearestBytes: { type: integer, format: int64, description: The nearest size that can be made. }
        requiredBytes: { type: integer, format: int64 }
        availableBytes: { type: integer, format: int64 }
        reserveBytes: { type: integer, format: int64 }
        requiredInodes: { type: integer, format: int64 }
        availableInodes: { type: integer, format: int64 }
        reserveInodes: { type: integer, format: int64 }
        firstMismatch:
          {
            type: integer,
            format: int64,
            description: 'The offset of the first wrong, missing or surplus byte.',
          }
        mismatchedBytes: { type: integer, format: int64 }
        expectedBytes: { type: integer, format: int64 }
        receivedBytes: { type: integer, format: int64 }
        volume: { type: string, description: The volume that is down. }

    Status:
      type: object
      required: [status]
      properties:
        status: { type: string }

    Option:
      type: object
      required: [name, type, description]
      properties:
        name: { type: string }
        type: { type: string, enum: [number, integer, size, choice, boolean, text, date, list] }
        description: { type: string }
        default: { anyOf: [{ type: string }, { type: number }, { type: boolean }] }
        choices: { type: array, items: { type: string } }
        minimum: { type: number }
        maximum: { type: number }
        maxBytes: { type: integer, format: int64 }
        examples:
          type: object
          description: Values to start from, by their titles.
          additionalProperties: { type: string }

    Kind:
      type: object
      required: [name, description, mediaType, extensions, minBytes, maxBytes, takesRows, options]
      properties:
        name: { type: string }
        description: { type: string }
        mediaType: { type: string }
        extensions: { type: array, items: { type: string } }
        minBytes: { type: integer, format: int64, description: With the default options. }
        maxBytes: { type: integer, format: int64 }
        takesRows: { type: boolean, description: Whether a row count may stand for the size. }
        options: { type: array, items: { $ref: '#/components/schemas/Option' } }

    KindList:
      type: object
      required: [kinds]
      properties:
        kinds: { type: array, items: { $ref: '#/components/schemas/Kind' } }

    Asset:
      type: object
      required: [name, type, bytes]
      properties:
        name: { type: string }
        type: { type: string, enum: [dictionary, docx, xlsx, pptx] }
        bytes: { type: integer, format: int64 }
        hash: { type: string, description: "The SHA-256 of a template's file, or of a list's sorted words." }
        words: { type: integer, format: int64 }
        encoding: { type: string, description: What a word list was read as. }
        error: { type: string, description: Why it did not load. }

    AssetList:
      type: object
      required: [assets]
      properties:
        assets: { type: array, items: { $ref: '#/components/schemas/Asset' } }

    Checksum:
      type: object
      required: [algorithm, digest, bytes]
      properties:
        algorithm: { type: string }
        digest: { type: string, description: In lower-case hex. }
        bytes: { type: integer, format: int64 }

    Defect: { type: string, enum: [type, range, duplicate, columns, quote, encoding] }

    BadRow:
      type: object
      required: [row, line, column, defect]
      properties:
        row: { type: integer, format: int64, description: 'From 1. The header is no row.' }
        line: { type: integer, format: int64, description: "From 1, as an importer counts the file's lines." }
        column: { type: string, description: The header of the column that is spoilt. }
        defect: { $ref: '#/components/schemas/Defect' }

    Received:
      type: object
      required: [bytes, seconds, bytesPerSecond]
      properties:
        bytes: { type: integer, format: int64 }
        seconds: { type: number }
        bytesPerSecond: { type: number }
        files:
          type: array
          description: For a multipart/form-data body, the first 100 of its files.
          items: { $ref: '#/components/schemas/FormFile' }

    FormFile:
      type: object
      required: [field, name, type, bytes]
      properties:
        field: { type: string }
        name: { type: string }
        type: { type: string }
        bytes: { type: integer, format: int64 }

    Verified:
      type: object
      required: [bytes]
      properties:
        bytes: { type: integer, format: int64 }

    Delayed:
      type: object
      required: [seconds]
      properties:
        seconds: { type: number }

    ClientAddress:
      type: object
      required: [processedString, rawIspInfo]
      properties:
        processedString: { type: string }
        rawIspInfo: { type: string }

    ResponsivenessConfiguration:
      type: object
      required: [version, urls]
      properties:
        version: { type: integer }
        urls:
          type: object
          required: [large_download_url, small_download_url, upload_url]
          additionalProperties: { type: string }
          properties:
            large_download_url: { type: string }
            small_download_url: { type: string }
            upload_url: { type: string }

    Inodes:
      type: object
      required: [total, used, free, reserve, promised, available]
      properties:
        total: { type: integer, format: int64 }
        used: { type: integer, format: int64 }
        free: { type: integer, format: int64 }
        reserve: { type: integer, format: int64, description: What jobs leave free. }
        promised: { type: integer, format: int64 }
        available: { type: integer, format: int64 }

    Volume:
      type: object
      required:
        [
          name,
          path,
          totalBytes,
          usedBytes,
          freeBytes,
          reserveBytes,
          promisedBytes,
          availableBytes,
          allocationUnitBytes,
        ]
      properties:
        name: { type: string }
        path: { type: string }
        totalBytes: { type: integer, format: int64 }
        usedBytes: { type: integer, format: int64 }
        freeBytes: { type: integer, format: int64, description: What an unprivileged writer may use. }
        reserveBytes: { type: integer, format: int64 }
        promisedBytes:
          {
            type: integer,
            format: int64,
            description: What accepted jobs on this filesystem have yet to write.,
          }
        availableBytes:
          { type: integer, format: int64, description: The largest file that a new job could write. }
        allocationUnitBytes: { type: integer, format: int64 }
        quotaBytes: { type: integer, format: int64 }
        heldBytes:
          { type: integer, format: int64, description: "With a quota: what the volume's files take." }
        inodes: { $ref: '#/components/schemas/Inodes' }
        warnings:
          type: array
          items: { type: string }
          description: What stands in the way of jobs, such as a folder that Ballast may not write.
        error: { type: string, description: Why the volume is down. Its figures are then 0. }

    VolumeList:
      type: object
      required: [volumes]
      properties:
        volumes: { type: array, items: { $ref: '#/components/schemas/Volume' } }

    Quantity:
      description: A size, a rate or a duration, as a number or with its unit.
      anyOf: [{ type: string }, { type: number }]

    Content:
      type: object
      description: "A kind and its options, as in `GET /v1/content/{name}`. A group's `content` adds to the job's, and a group of another kind inherits the options that its kind takes."
      additionalProperties: false
      properties:
        kind: { type: string }
        compress: { type: number, minimum: 1, maximum: 100 }
        dedupe: { type: number, minimum: 1, maximum: 1000 }
        block: { $ref: '#/components/schemas/Quantity' }
        text: { anyOf: [{ type: string }, { type: number }] }
        hex: { anyOf: [{ type: string }, { type: number }] }
        alphabet: { type: string, enum: [ascii, alphanumeric, password, hex, base64] }
        chars: { anyOf: [{ type: string }, { type: number }] }
        layout: { type: string, enum: [words, lines] }
        lineLength: { type: integer, minimum: 20, maximum: 65536 }
        eol: { type: string, enum: [lf, crlf] }
        dictionary: { type: string }
        needle: { anyOf: [{ type: string }, { type: number }] }
        schema:
          description: A table's own columns, as one text or with one column in each item. An item may be a field from a header to its type.
          anyOf:
            - { type: string }
            - type: array
              items: { anyOf: [{ type: string }, { type: object, additionalProperties: { type: string } }] }
        columns: { type: integer, minimum: 1, maximum: 16383 }
        delimiter: { type: string }
        bom: { type: boolean }
        escapeFormulas: { type: boolean }
        badRows: { anyOf: [{ type: integer }, { type: string }] }
        defects:
          {
            anyOf:
              [
                { type: string },
                { type: array, maxItems: 6, items: { $ref: '#/components/schemas/Defect' } },
              ],
          }
        template: { type: string }
        title: { anyOf: [{ type: string }, { type: number }] }
        author: { anyOf: [{ type: string }, { type: number }] }
        modifiedBy: { anyOf: [{ type: string }, { type: number }] }
        created: { type: string }
        modified: { type: string }
        authors: { anyOf: [{ type: string }, { type: array, items: { type: string } }] }
        dateFrom: { type: string }
        dateTo: { type: string }
        entries: { type: integer, minimum: 1, maximum: 100000 }
        width: { type: integer, minimum: 1, maximum: 16384 }
        height: { type: integer, minimum: 1, maximum: 16384 }
        duration: { $ref: '#/components/schemas/Quantity' }
        sampleRate: { type: integer, minimum: 8000, maximum: 384000 }
        channels: { type: integer, minimum: 1, maximum: 8 }
        format: { type: string, enum: [combined, common, syslog, json, logfmt] }
        pages: { type: integer, minimum: 1, maximum: 100000 }
        picture: { type: string, enum: [card, noise] }
        label: { anyOf: [{ type: string }, { type: number }] }
        orientation: { type: integer, minimum: 1, maximum: 8 }
        fps: { type: number, minimum: 1, maximum: 120 }
        audio: { type: boolean }

    SizeRange:
      type: object
      description: '`lognormal` is a bell around the geometric mean, or around `median`. With a `totalSize` of only a few files, the sizes are scaled to fit.'
      additionalProperties: false
      required: [min, max]
      properties:
        min: { $ref: '#/components/schemas/Quantity' }
        max: { $ref: '#/components/schemas/Quantity' }
        median: { $ref: '#/components/schemas/Quantity' }
        distribution:
          {
            type: string,
            enum: [uniform, lognormal],
            description: '`uniform` by default, or `lognormal` with a `median`.',
          }

    FileGroup:
      type: object
      additionalProperties: false
      required: [size]
      properties:
        size:
          { anyOf: [{ $ref: '#/components/schemas/SizeRange' }, { $ref: '#/components/schemas/Quantity' }] }
        count: { type: integer, minimum: 1, maximum: 2000000000, description: 1 by default. }
        weight:
          {
            type: number,
            minimum: 0.000001,
            maximum: 1000000000,
            description: "With `totalSize`, in place of `count`: the group's share of the files. 1 by default.",
          }
        content: { $ref: '#/components/schemas/Content' }

    Fill:
      type: object
      description: 'One target, and the size of the files that reach it. With `inodesPercent` they are the smallest, unless `fileSize` is given. Files that are already at its paths count. The totals of a fill to a target can change until it ends.'
      additionalProperties: false
      properties:
        usedPercent: { type: number, minimum: 0, maximum: 100, description: As `df` counts it. }
        leaveFree: { $ref: '#/components/schemas/Quantity' }
        bytes: { $ref: '#/components/schemas/Quantity' }
        inodesPercent: { type: number, minimum: 0, maximum: 100, description: As `df -i` counts it. }
        fileSize: { $ref: '#/components/schemas/Quantity' }

    Changes:
      type: object
      description: "What each generation does, in percent of the first generation's files. One that is left out is 0. A generation changes a file in at most one way, and files that have changed are likelier to change again."
      additionalProperties: false
      minProperties: 1
      properties:
        add: &percent { type: number, minimum: 0, maximum: 100 }
        modify:
          {
            type: number,
            minimum: 0,
            maximum: 100,
            description: 'New bytes and a newer time. A file under 4 KB, or of `zeros` or `pattern`, also gains a byte.',
          }
        append:
          {
            type: number,
            minimum: 0,
            maximum: 100,
            description: 'Newer, and longer by a tenth of its first size, at most 1 MB.',
          }
        rename: *percent
        touch: *percent
        delete: *percent
        stealth:
          {
            type: number,
            minimum: 0,
            maximum: 100,
            description: 'New bytes under the same size and time. `zeros` and `pattern` cannot take it, and a file of a few bytes may draw the same ones again.',
          }
        shrink:
          {
            type: number,
            minimum: 0,
            maximum: 100,
            description: "Newer, and shorter by a tenth of its first size, at most 1 MB. At its group's least size, or at half of a fixed size, it is only touched.",
          }
        recase:
          {
            type: number,
            minimum: 0,
            maximum: 100,
            description: 'A rename in letter case alone. A volume that ignores letter case refuses it.',
          }

    Generation:
      {
        type: integer,
        minimum: 0,
        maximum: 1000,
        description: How many rounds of `changes` the files have been through.,
      }

    Generations:
      description: A generation. A check also takes a range such as `3..9`, for a copy that was taken while the files changed.
      anyOf: [{ $ref: '#/components/schemas/Generation' }, { type: string }]

    Compare:
      {
        type: string,
        enum: [all, size, bytes, times],
        description: 'What a check compares. `all`, the default, is everything that the job states. The others look at files alone, and `times` is bytes and times.',
      }

    FindingProblem:
      type: string
      enum:
        [
          missing,
          short,
          changed,
          extra,
          renamed,
          stale,
          wrongTime,
          rewritten,
          unreadable,
          missingFolder,
          extraFolder,
          wrongType,
          wrongMode,
          wrongOwner,
          wrongXattr,
          wrongTarget,
          splitLink,
          inflated,
        ]

    Allow:
      type: array
      description: Findings that are counted and reported, but do not fail the check.
      maxItems: 18
      items: { $ref: '#/components/schemas/FindingProblem' }

    Aspect:
      type: string
      description: Something that a check can hold a copy to.
      enum: [sizes, bytes, folders, times, modes, symlinks, hardLinks, sparse, xattrs, folderTimes, owners]

    AdvanceRequest:
      type: object
      additionalProperties: false
      properties:
        generation: { $ref: '#/components/schemas/Generation' }

    VerifyRequest:
      type: object
      description: Where a copy of the job's files is. What is left out is as in the job.
      additionalProperties: false
      properties:
        volume: { type: string }
        directory: { type: string, description: "The folder that stands for the job's `directory`." }
        compare: { $ref: '#/components/schemas/Compare' }
        allow: { $ref: '#/components/schemas/Allow' }
        generation: { $ref: '#/components/schemas/Generations' }

    JobSpec:
      type: object
      description: 'Give one of `files`, `preset` and `fill`. A job writes up to 100,000,000 files. A `ttl` is at most 365d, and a `rate` at least 1 byte a second. `fileTimes`, `fileMode` and `allocate` are tried first, and refused if the filesystem lacks them.'
      additionalProperties: false
      properties:
        type:
          {
            type: string,
            enum: [write, verify],
            description: '`verify` writes nothing, and checks that `directory` holds these files.',
          }
        compare: { $ref: '#/components/schemas/Compare' }
        allow: { $ref: '#/components/schemas/Allow' }
        volume: { type: string, description: May be left out when there is only one. }
        directory: { type: string, description: From the volume's root. By default it is the job's id. }
        seed: { anyOf: [{ type: string }, { type: number }], description: A fresh one by default. }
        units: { type: string, enum: [binary, si] }
        revision: { type: integer, enum: [1, 2, 3], description: 'By default it is the newest.' }
        content: { $ref: '#/components/schemas/Content' }
        files: { type: array, minItems: 1, maxItems: 1000, items: { $ref: '#/components/schemas/FileGroup' } }
        preset:
          {
            type: string,
            enum: [ladder, share],
            description: "`ladder` has 5, 10, 20, 50, 100, 200 and 500 KB; 1, 2, 5, 10, 20, 50, 100, 200 and 500 MB; and 1 GB. `share` is an office's file share, whose fields a dry run gives in `expanded`. A field of your own takes the place of the preset's.",
          }
        totalSize: { $ref: '#/components/schemas/Quantity' }
        count:
          {
            type: integer,
            minimum: 1,
            maximum: 2000000000,
            description: 'For a ladder, the files of each size. For a share, all its files.',
          }
        maxSize: { $ref: '#/components/schemas/Quantity' }
        fill: { $ref: '#/components/schemas/Fill' }
        systemDisk:
          { type: boolean, description: 'Lets a fill to a target fill the filesystem that holds `/`.' }
        name:
          {
            type: string,
            description: 'Takes {index}, {size}, {random}, {word}, {title} and {ext}. By default it is file-{index}.{ext}. {index} has as many digits as the number of files, or more in a file that a generation adds. Each {word} in a name is the same, and {title} has two to four. A name that two files could share is refused, and past 10,000 files it needs {index} or {random}.',
          }
        prefix: { type: string }
        folderPerSize: { type: boolean }
        tree:
          type: object
          additionalProperties: false
          description: Give `depth` and `fanout`, or the shape `natural`.
          properties:
            shape:
              {
                type: string,
                enum: [even, natural],
                description: '`natural` has named folders of uneven size and depth.',
              }
            depth:
              {
                type: integer,
                minimum: 1,
                maximum: 32,
                description: 'For a natural tree it is the most, and 8 by default.',
              }
            fanout: { type: integer, minimum: 1, maximum: 100000 }
        awkwardNames:
          description: Further files, in a folder `awkward`, whose names break copies.
          anyOf:
            - {
                type: array,
                minItems: 1,
                maxItems: 6,
                items: { type: string, enum: [unicode, case, windows, url, long, empty] },
              }
            - { type: boolean }
        specialFiles:
          description: 'Further entries, in a folder `special`, that copies often lose. `true` is every trait but `owners`. Links count as files, and sparse files with their whole length, though they need only 256 KB. No link leads to anything outside the folder that exists. The first shard writes them all. `xattrs` needs the optional package @napi-rs/xattr.'
          anyOf:
            - {
                type: array,
                minItems: 1,
                maxItems: 7,
                items:
                  { type: string, enum: [symlinks, hardLinks, sparse, modes, xattrs, folderTimes, owners] },
              }
            - { type: boolean }
        changes:
          description: '`true` adds 4%, modifies 2%, appends to 1%, renames 0.5%, touches 0.5% and deletes 1%. With no `fileTimes`, the times are in 2025.'
          anyOf: [{ $ref: '#/components/schemas/Changes' }, { type: boolean }]
        generation: { $ref: '#/components/schemas/Generations' }
        fileTimes:
          type: object
          description: "The range from which each file's modification time is drawn. Times lie between 1970 and 2099. If `to` is an age or `now`, the first generation ends at least 1,000 times `step` ago, so that no file is dated in the future."
          additionalProperties: false
          required: [from]
          properties:
            from:
              {
                type: string,
                description: 'The oldest time: a date such as `2024-05-17`, or an age such as `90d`.',
              }
            to: { type: string, description: 'The newest time. By default it is `now`.' }
            step:
              {
                type: string,
                description: 'With `changes`: each generation dates its changes within a further span of this length after `to`. By default it is `1h`, or `10s` if `to` is an age or `now`.',
              }
        fileMode:
          {
            type: string,
            description: 'The permissions of each file, in octal, such as `0640`. The owner must be allowed to read.',
          }
        allocate:
          {
            type: boolean,
            description: 'Make files of zeros that take their room at once, without writing them. It uses the program `fallocate` for files over 256 KB, and takes no `rate` and no kind but `zeros`.',
          }
        ifExists:
          {
            type: string,
            enum: [fail, skip, reuse, overwrite],
            description: '`fail` by default. `reuse` skips a file that is the planned one, and fails on any other. `overwrite` keeps the old file until the new one is whole.',
          }
        rate: { $ref: '#/components/schemas/Quantity' }
        ttl: { $ref: '#/components/schemas/Quantity' }
        sync:
          { type: boolean, description: 'Succeed only once the data is on stable storage. True by default.' }
        shard:
          type: object
          additionalProperties: false
          required: [index, count]
          properties:
            index: { type: integer, minimum: 0, description: From 0. }
            count: { type: integer, minimum: 1, maximum: 100000 }
        delivery:
          type: object
          additionalProperties: false
          description: 'For a set. Its files are served with these delivery options, and its lists with the delay and the status. A file that ends before `faultAt` has no fault.'
          properties:
            rate: { $ref: '#/components/schemas/Quantity' }
            link: { type: string }
            delay: { $ref: '#/components/schemas/Quantity' }
            jitter: { $ref: '#/components/schemas/Quantity' }
            fault: { type: string, enum: [reset, truncate, stall, corrupt] }
            faultAt: { $ref: '#/components/schemas/Quantity' }
            status: { type: integer, minimum: 400, maximum: 599 }
            retryAfter: { $ref: '#/components/schemas/Quantity' }
            failRate: { type: number, minimum: 0, maximum: 1 }
            failFirst:
              {
                type: integer,
                minimum: 0,
                maximum: 1000000,
                description: 'It counts for each path, until ten minutes after its last request.',
              }
        dryRun: { type: boolean }

    DataSet:
      type: object
      required: [url, seed, filesTotal, warnings]
      properties:
        url: { type: string, description: "The set's path on this server, with a closing slash." }
        s3:
          type: object
          description: The set as a bucket. It is absent if a folder has too many files to sort, which a warning then says.
          required: [bucket, accessKeyId]
          properties: { bucket: { type: string }, accessKeyId: { type: string } }
        seed: { type: string }
        filesTotal: { type: integer, format: int64 }
        bytesTotal:
          {
            type: integer,
            format: int64,
            description: 'Absent if it would take long to add up, or is 8PB or more.',
          }
        warnings: { $ref: '#/components/schemas/Warnings' }

    DryRun:
      type: object
      required:
        [
          volume,
          directory,
          seed,
          filesTotal,
          bytesTotal,
          requiredBytes,
          requiredInodes,
          availableBytes,
          reserveBytes,
          sample,
        ]
      properties:
        volume: { type: string }
        mountPoint: &mountPoint { type: string, description: Where the volume's filesystem is mounted. }
        directory: { type: string }
        seed: { type: string }
        filesTotal: { type: integer, format: int64 }
        bytesTotal: { type: integer, format: int64 }
        requiredBytes: { type: integer, format: int64 }
        requiredInodes: { type: integer, format: int64 }
        availableBytes: { type: integer, format: int64 }
        reserveBytes: { type: integer, format: int64 }
        warnings: { $ref: '#/components/schemas/Warnings' }
        expanded: { $ref: '#/components/schemas/JobSpec' }
        sample:
          type: array
          description: The first ten files.
          items:
            type: object
            required: [path, bytes]
            properties:
              path: { type: string }
              bytes: { type: integer, format: int64 }

    Warnings:
      type: array
      description: What the caller should know, in sentences.
      items: { type: string }

    Reached:
      type: object
      description: What `df` showed when a fill to a target ended.
      required: [usedPercent, freeBytes]
      properties:
        usedPercent: { type: number }
        freeBytes: { type: integer, format: int64 }
        inodesPercent: { type: number, description: Absent where the filesystem does not count inodes. }

    JobState:
      type: string
      enum: [queued, running, succeeded, failed, cancelled]

    Finding:
      type: object
      required: [path, problem, expectedBytes]
      properties:
        path:
          {
            type: string,
            description: 'That of a folder ends in a slash. A byte that is not UTF-8 is written as in `\xFF`.',
          }
        problem: { $ref: '#/components/schemas/FindingProblem' }
        trait: { type: string, description: For an entry of `awkwardNames` or `specialFiles`. }
        expectedBytes: { type: integer, format: int64, description: It is 0 where there should be no file. }
        actualBytes: { type: integer, format: int64 }
        firstMismatch: { type: integer, format: int64 }
        actualPath: { type: string, description: 'For `renamed`: where the file is.' }
        generation:
          { type: integer, description: 'For `stale`: the last generation in which the file was so.' }
        expectedTime: { type: string, format: date-time }
        actualTime: { type: string, description: 'For `wrongTime`, in ISO 8601.' }
        cause: { type: string, description: 'For `unreadable`.' }
        expected:
          {
            type: string,
            description: 'The type, mode, owner, value in hex, target, or other name that it should have.',
          }
        actual:
          { type: string, description: What it has instead. It is absent for an attribute that is not there. }
        xattr: { type: string, description: 'For `wrongXattr`: the name of the attribute.' }
        bytesOnDisk: { type: integer, format: int64, description: 'For `inflated`.' }

    Verification:
      type: object
      description: How many findings there are of each problem. Any that is not `allowed` fails the check.
      required:
        [
          missing,
          short,
          changed,
          extra,
          renamed,
          stale,
          wrongTime,
          rewritten,
          unreadable,
          missingFolder,
          extraFolder,
          wrongType,
          wrongMode,
          wrongOwner,
          wrongXattr,
          wrongTarget,
          splitLink,
          inflated,
          checked,
          notChecked,
          allowed,
          filesChecked,
          foldersChecked,
          filesRead,
          findings,
        ]
      properties:
        missing: &tally { type: integer, format: int64 }
        short: *tally
        changed: *tally
        extra: *tally
        renamed: *tally
        stale: *tally
        wrongTime: *tally
        rewritten: *tally
        unreadable: *tally
        missingFolder: *tally
        extraFolder: *tally
        wrongType: *tally
        wrongMode: *tally
        wrongOwner: *tally
        wrongXattr: *tally
        wrongTarget: *tally
        splitLink: *tally
        inflated: *tally
        checked:
          { type: array, description: What was compared., items: { $ref: '#/components/schemas/Aspect' } }
        notChecked:
          {
            type: array,
            description: What the job states and the check could not know.,
            items: { $ref: '#/components/schemas/Aspect' },
          }
        allowed: { $ref: '#/components/schemas/Allow' }
        revision:
          {
            type: integer,
            description: 'For a job that states none: the revision that files have, if it is not the default.',
          }
        generation:
          { type: integer, description: 'For a copy that fails: the generation that it is a right copy of.' }
        filesChecked: *tally
        foldersChecked: *tally
        filesRead: { type: integer, format: int64, description: The files whose bytes were compared. }
        findings:
          {
            type: array,
            description: 'Up to 100, with those that fail the check first.',
            items: { $ref: '#/components/schemas/Finding' },
          }

    Changed:
      type: object
      description: What the last advance did. Each file counts once, also over several steps.
      required: [add, modify, append, rename, touch, delete, stealth, shrink, recase, newBytes]
      properties:
        add: *tally
        modify: *tally
        append: *tally
        rename: *tally
        touch: *tally
        delete: *tally
        stealth: *tally
        shrink: *tally
        recase: *tally
        newBytes:
          {
            type: integer,
            format: int64,
            description: 'Added and modified files count whole, and an appended one from its first new byte.',
          }

    Job:
      type: object
      required:
        [
          id,
          type,
          state,
          volume,
          directory,
          seed,
          spec,
          createdAt,
          bytesTotal,
          bytesWritten,
          bytesOnDisk,
          filesTotal,
          filesWritten,
          filesSkipped,
          bytesSkipped,
          bytesPerSecond,
          etaSeconds,
          error,
        ]
      properties:
        id: { type: string }
        type: { type: string, enum: [write, verify] }
        state: { $ref: '#/components/schemas/JobState' }
        volume: { type: string }
        mountPoint: *mountPoint
        directory: { type: string }
        seed: { type: string }
        revision: { type: integer }
        spec: { $ref: '#/components/schemas/JobSpec' }
        createdAt: { type: string, format: date-time }
        startedAt: { type: string, format: date-time }
        finishedAt: { type: string, format: date-time }
        expiresAt: { type: string, format: date-time, description: When `ttl` removes the files. }
        filesRemovedAt: { type: string, format: date-time }
        bytesTotal: { type: integer, format: int64 }
        bytesWritten: { type: integer, format: int64, description: 'For a verify job, the bytes checked.' }
        bytesOnDisk:
          { type: integer, format: int64, description: 'What its files take now, in whole allocation units.' }
        filesTotal: { type: integer, format: int64 }
        filesWritten: { type: integer, format: int64, description: 'For a verify job, the files checked.' }
        filesSkipped: { type: integer, format: int64 }
        bytesSkipped: { type: integer, format: int64 }
        bytesPerSecond:
          { type: number, description: 'Over the last few seconds, or the whole run once it has ended.' }
        etaSeconds: { type: number, nullable: true }
        error:
          type: object
          nullable: true
          required: [code, detail]
          properties:
            code: { type: string }
            detail: { type: string }
        warnings: { $ref: '#/components/schemas/Warnings' }
        waitingFor: { type: string, description: What keeps an unfinished job from going on. }
        reached: { $ref: '#/components/schemas/Reached' }
        generation: { $ref: '#/components/schemas/Generation' }
        changed: { $ref: '#/components/schemas/Changed' }
        verifies: { type: string, description: 'For a verify job, the id of the job that it checks.' }
        verification: { $ref: '#/components/schemas/Verification' }

    JobList:
      type: object
      required: [jobs]
      properties:
        jobs: { type: array, items: { $ref: '#/components/schemas/Job' } }
        nextCursor: { type: string, description: Present when there are more. }
