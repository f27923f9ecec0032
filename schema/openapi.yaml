openapi: 3.1.0
info:
  title: Curio coordinator
  version: "1"
  license: {name: MIT, identifier: MIT}
  description: >
    Routes and fields may be added in any release, but none changes its name or meaning, so ignore
    the fields that you do not know. Every GET also answers HEAD. A cost or a credit is in seconds
    of a reference core. Public times are RFC 3339, and the operator's are Unix seconds.
    An operation that lists 304 gives its answers an ETag, and reads If-None-Match.
security: [{operator: []}]
tags:
  - {name: public, description: Needs no token}
  - {name: pages, description: For browsers}
  - {name: workers, description: "Each request is safe to repeat. Fields that are 0, false or empty may be left out. A request whose header Curio-Coordinator is not the `coordinator` of the welcome gets 401"}
  - {name: operator, description: A PATCH changes only the fields that it gives}

paths:
  # Public ----------------------------------------------------------------------------------------
  /api/v1/status:
    get:
      tags: [public]
      summary: Totals, and each range's progress
      security: &anyone [{}]
      description: The totals are over all the ranges, whichever are listed.
      parameters:
        - {name: limit, in: query, description: "Ranges to list. By default, all of them", schema: {type: integer, minimum: 0, maximum: 1000}}
        - {name: sort, in: query, description: "States are in the order of their list, and then by id", schema: {enum: [id, state], default: id}}
        - {name: state, in: query, description: Only ranges in this state, schema: &range_state {enum: [active, paused, stopped, complete, cancelled]}}
        - {name: after, in: query, description: The id of the last range of the page before, schema: {type: integer}}
        - {name: after_state, in: query, description: "Its state, when sorting by state", schema: *range_state}
        - &lists
          name: lists
          in: query
          description: If short, a `d` of more than eight items has an ellipsis for its middle, and its `range` is null
          schema: {enum: [whole, short], default: whole}
      responses:
        "200": {description: The status, content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}}
        "304": &unchanged {$ref: "#/components/responses/Unchanged"}
        default: &problem {$ref: "#/components/responses/Problem"}
  /api/v1/ranges/{id}/progress:
    parameters: &id [{$ref: "#/components/parameters/id"}]
    get:
      tags: [public]
      summary: One range's progress, with the primes that are expected
      security: *anyone
      parameters: [*lists]
      responses:
        "200": {description: The range, content: {application/json: {schema: {$ref: "#/components/schemas/Progress"}}}}
        "304": *unchanged
        default: *problem
  /api/v1/ranges/{id}/map:
    parameters: *id
    get:
      tags: [public]
      summary: Candidates by state, on a grid of n against d
      security: *anyone
      description: A view of more than about 100,000 candidates is widened to the tiles in which they are counted.
      parameters:
        - {name: from, in: query, description: The first n, schema: {type: integer}}
        - {name: to, in: query, description: The last n, schema: {type: integer}}
        - {name: first_row, in: query, description: "A place in the range's list of d, from 0", schema: {type: integer}}
        - {name: last_row, in: query, schema: {type: integer}}
        - {name: columns, in: query, description: The most columns to give, schema: {type: integer, minimum: 1, maximum: 240, default: 240}}
      responses:
        "200": {description: The grid, content: {application/json: {schema: {$ref: "#/components/schemas/Map"}}}}
        "304": *unchanged
        default: *problem
  /api/v1/ranges/{id}/d:
    parameters: *id
    get:
      tags: [public]
      summary: One page of a range's values of d or f, rising
      security: *anyone
      parameters:
        - &offset {name: offset, in: query, description: How many to skip, schema: {type: integer, minimum: 0, default: 0}}
        - &limit {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
      responses:
        "200":
          description: The page
          content:
            application/json:
              schema:
                type: object
                required: [values, next, total]
                properties:
                  values: {type: array, items: {type: string}}
                  next: &next_page {type: [string, "null"], description: The path and query of the next page}
                  total: {type: integer, description: "Over all pages; 0 if the range has no d"}
        "304": *unchanged
        default: *problem
  /api/v1/primes:
    parameters: &prime_filters
      - {name: sort, in: query, description: A minus sign reverses it, schema: {enum: [found, -found, digits, -digits], default: found}}
      - {name: verdict, in: query, schema: {enum: [prime, probable-prime], default: prime}}
      - {name: state, in: query, schema: {enum: [reported, confirmed]}}
      - {name: form, in: query, schema: {type: string}}
      - {name: range, in: query, schema: {type: integer}}
      - {name: finder, in: query, description: The whole name of a volunteer or a team, schema: {type: string}}
      - {name: min_digits, in: query, schema: {type: integer}}
      - {name: max_digits, in: query, schema: {type: integer}}
    get:
      tags: [public]
      summary: One page of primes
      security: *anyone
      parameters:
        - *limit
        - {name: after, in: query, description: The id of the last prime of the page before, schema: {type: integer}}
        - {name: after_digits, in: query, description: "Its digits, when sorting by them", schema: {type: integer}}
      responses:
        "200":
          description: The page
          content:
            application/json:
              schema:
                type: object
                required: [primes, next, total]
                properties:
                  primes: &primes {type: array, items: {$ref: "#/components/schemas/Prime"}}
                  next: *next_page
                  total: {type: integer, description: Over all pages}
        "304": *unchanged
        default: *problem
  /api/v1/primes.csv:
    parameters: *prime_filters
    get:
      tags: [public]
      summary: Every prime that fits, as CSV
      security: *anyone
      responses:
        "200": {description: A name that a spreadsheet would run has an apostrophe in front, content: {text/csv: {}}}
        "304": *unchanged
        default: *problem
  /api/v1/primes.json:
    parameters: *prime_filters
    get:
      tags: [public]
      summary: Every prime that fits, as JSON
      security: *anyone
      responses:
        "200":
          description: The primes
          content: {application/json: {schema: {type: object, required: [primes], properties: {primes: *primes}}}}
        "304": *unchanged
        default: *problem
  /api/v1/primes/{id}:
    parameters: *id
    get:
      tags: [public]
      summary: One prime, with the sources of its tests
      security: *anyone
      responses:
        "200": {description: The prime, content: {application/json: {schema: {$ref: "#/components/schemas/Prime"}}}}
        "304": *unchanged
        default: *problem
  /api/v1/primes/{id}/digits:
    parameters: *id
    get:
      tags: [public]
      summary: A prime's decimal expansion
      security: *anyone
      responses:
        "200": {description: One line, content: {text/plain: {}}}
        "304": *unchanged
        default: *problem
  /api/v1/candidate:
    get:
      tags: [public]
      summary: What is known of one candidate
      security: *anyone
      parameters:
        - {name: number, in: query, description: An expression, schema: {type: string}}
        - {name: range, in: query, description: "With n and d, in place of a number", schema: {type: integer}}
        - {name: n, in: query, schema: {type: integer}}
        - {name: d, in: query, description: By default the range's first, schema: {type: integer}}
        - {name: m, in: query, description: "Likewise, in a range that has several", schema: {type: integer}}
        - {name: base, in: query, description: "Likewise, in a range that has several", schema: {type: integer}}
      responses:
        "200": {description: The candidate, content: {application/json: {schema: {$ref: "#/components/schemas/Candidate"}}}}
        "304": *unchanged
        default: *problem
  /api/v1/volunteers:
    get:
      tags: [public]
      summary: Volunteers and teams, by falling credit
      security: *anyone
      parameters: [*offset, *limit]
      responses:
        "200":
          description: The standings
          content:
            application/json:
              schema:
                type: object
                required: [volunteers, teams, total, next]
                properties:
                  volunteers: &standings {type: array, items: {$ref: "#/components/schemas/Standing"}}
                  teams: *standings
                  total: {type: integer, description: Volunteers}
                  next: *next_page
        "304": *unchanged
        default: *problem
  /api/v1/throughput:
    get:
      tags: [public]
      summary: The work that came back, over time
      security: *anyone
      parameters:
        - name: period
          in: query
          description: By default the shortest that holds the whole search, up to a month
          schema: &period {enum: [hour, day, week, month, year]}
      responses:
        "200":
          description: Oldest first. The last step is not over yet
          content:
            application/json:
              schema:
                type: object
                required: [period, step, points]
                properties:
                  period: *period
                  step: {type: integer, description: Seconds}
                  points:
                    type: array
                    items:
                      type: object
                      required: [time, tests, factors, cost]
                      properties:
                        time: &time {type: string, format: date-time}
                        tests: &count {type: integer, minimum: 0}
                        factors: *count
                        cost: &number {type: number}
        "304": *unchanged
        default: *problem
  /api/v1/openapi.yaml:
    get:
      tags: [public]
      summary: This description
      security: *anyone
      responses: {"200": {description: YAML, content: {text/plain: {}}}, "304": *unchanged, default: *problem}
  /feed.atom:
    get:
      tags: [public]
      summary: The latest 50 primes, or probable primes
      security: *anyone
      parameters: [{name: verdict, in: query, schema: {enum: [prime, probable-prime], default: prime}}]
      responses: {"200": {description: An Atom feed, content: {application/atom+xml: {}}}, "304": *unchanged, default: *problem}
  /metrics:
    get:
      tags: [public]
      summary: Metrics
      security: *anyone
      responses: {"200": {description: Prometheus's text format, content: {text/plain: {}}}, "304": *unchanged, default: *problem}
  /healthz:
    get:
      tags: [public]
      summary: Liveness
      security: *anyone
      responses: {"200": {description: It is serving, content: {text/plain: {}}}, default: *problem}

  # Pages -----------------------------------------------------------------------------------------
  /:
    get:
      tags: [pages]
      summary: The front page
      security: *anyone
      responses: &page {"200": {description: The page, content: {text/html: {}}}, "304": *unchanged, default: *problem}
  /primes: {get: {tags: [pages], summary: The list of primes, security: *anyone, responses: *page}}
  /primes/{id}: {parameters: *id, get: {tags: [pages], summary: One prime, security: *anyone, responses: *page}}
  /ranges: {get: {tags: [pages], summary: The list of ranges, security: *anyone, responses: *page}}
  /ranges/{id}: {parameters: *id, get: {tags: [pages], summary: One range, security: *anyone, responses: *page}}
  /ranges/{id}/d: {parameters: *id, get: {tags: [pages], summary: A range's values of d, security: *anyone, responses: *page}}
  /volunteers: {get: {tags: [pages], summary: Volunteers and teams, security: *anyone, responses: *page}}
  /lookup: {get: {tags: [pages], summary: Looking up a candidate, security: *anyone, responses: *page}}
  /operator: {get: {tags: [pages], summary: The operator's page, security: *anyone, responses: *page}}
  /assets/{path}:
    get:
      tags: [pages]
      summary: A file that the pages load
      security: *anyone
      parameters:
        - {name: path, in: path, required: true, description: It changes from release to release, schema: {type: string}}
      responses:
        "200": {description: The file, content: {text/javascript: {}, text/css: {}, image/svg+xml: {}}}
        default: *problem

  # Workers ---------------------------------------------------------------------------------------
  /api/v1/workers:
    post:
      tags: [workers]
      summary: Register, or change the name and the team
      description: With the operator's token as its bearer, it makes a trusted worker.
      security: [{}, {operator: []}]
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Registration"}}}}
      responses:
        2XX: {description: Registered, content: {application/json: {schema: {$ref: "#/components/schemas/Welcome"}}}}
        default: *problem
  /api/v1/leases:
    post:
      tags: [workers]
      summary: Ask for units
      security: &worker [{worker: []}]
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/LeaseRequest"}}}}
      responses:
        "200":
          description: The units
          content:
            application/json:
              schema:
                type: object
                required: [protocol, units, idle]
                properties:
                  protocol: &protocol {type: integer, description: "The highest version that the sender speaks; in a reply, the one in use"}
                  units: {type: array, items: {$ref: "#/components/schemas/Unit"}}
                  idle: {type: boolean, description: "Nothing is left for this worker, now or when units under way come back"}
                  retry_after: {type: number, description: Seconds}
                  reason: {type: string, description: "With no units: why, in a line for the worker's log"}
        default: *problem
  /api/v1/heartbeats:
    post:
      tags: [workers]
      summary: Extend leases
      security: *worker
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [protocol, leases]
              properties: {protocol: *protocol, leases: &ids {type: array, items: {type: integer}}}
      responses:
        "200":
          description: The leases that are no longer wanted
          content:
            application/json:
              schema:
                type: object
                required: [protocol, cancelled, credit]
                properties: {protocol: *protocol, cancelled: *ids, credit: *number}
        default: *problem
  /api/v1/reports:
    post:
      tags: [workers]
      summary: Send results and factors
      security: *worker
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [protocol, reports]
              properties:
                protocol: *protocol
                reports: {type: array, maxItems: 256, items: {$ref: "#/components/schemas/Report"}}
      responses:
        "200":
          description: A final answer to each report, once it is on disk
          content:
            application/json:
              schema:
                type: object
                required: [protocol, receipts, credit]
                properties:
                  protocol: *protocol
                  credit: *number
                  receipts:
                    type: array
                    items:
                      type: object
                      required: [lease, recorded, refused]
                      properties: {lease: *count, recorded: *count, refused: *count, reason: &text {type: string}}
        default: *problem
  /api/v1/leases/{lease}/proofs/{candidate}:
    put:
      tags: [workers]
      summary: Send a residue proof, before the report that has its residue
      security: *worker
      parameters:
        - {name: lease, in: path, required: true, schema: {type: integer}}
        - {name: candidate, in: path, required: true, schema: {type: integer}}
      requestBody: {description: Up to 64 MiB, content: {application/octet-stream: {}}}
      responses: &done
        "200": {description: Done, content: {application/json: {schema: {type: object, properties: {}}}}}
        default: *problem

  # The operator ----------------------------------------------------------------------------------
  /api/v1/ranges:
    get:
      tags: [operator]
      summary: Every range, or with either parameter a page of them
      parameters:
        - {name: after, in: query, description: The last id of the page before, schema: {type: integer}}
        - {name: limit, in: query, schema: {type: integer, default: 100, maximum: 1000}}
      responses:
        "200":
          description: The ranges
          content:
            application/json:
              schema:
                type: object
                required: [ranges]
                properties:
                  ranges: {type: array, items: {$ref: "#/components/schemas/Range"}}
                  next: {type: [integer, "null"], description: "In a page: `after` for the next one"}
        default: *problem
    post:
      tags: [operator]
      summary: Add a range
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/NewRange"}}}}
      responses: &added
        2XX:
          description: "201, or 200 if it was there already"
          content:
            application/json:
              schema:
                {$ref: "#/components/schemas/Range"}
        default: *problem
  /api/v1/ranges/estimate:
    post:
      tags: [operator]
      summary: What a range would take and yield
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/NewRange"}}}}
      responses:
        "200": {description: The estimate, content: {application/json: {schema: {$ref: "#/components/schemas/Estimate"}}}}
        default: *problem
  /api/v1/ranges/{id}:
    parameters: *id
    get:
      tags: [operator]
      summary: One range, with up to 1,000 of its primes, private ones too
      parameters:
        - {name: after, in: query, description: The id of the last prime that is known, schema: {type: integer}}
      responses: &range
        "200": {description: The range, content: {application/json: {schema: {$ref: "#/components/schemas/Range"}}}}
        default: *problem
    patch:
      tags: [operator]
      summary: Pause, resume, cancel, extend or change a range
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/RangeChange"}}}}
      responses: *range
  /api/v1/ranges/{id}/assignment:
    parameters: *id
    get:
      tags: [operator]
      summary: Who may work on a range
      responses: &assignment
        "200": {description: Who may work on it, content: {application/json: {schema: {$ref: "#/components/schemas/Assignment"}}}}
        default: *problem
    put:
      tags: [operator]
      summary: Assign a range, or with two empty lists open it to everyone
      requestBody: {content: {application/json: {schema: {type: object, properties: {workers: *ids, teams: *ids}}}}}
      responses: *assignment
  /api/v1/ranges/import:
    post:
      tags: [operator]
      summary: Add a range from a sieve file, a list or an export
      requestBody: &upload {description: "JSON Lines as in docs/formats.md, up to 4 GiB", content: {application/jsonl: {}}}
      responses: *added
  /api/v1/ranges/{id}/import:
    parameters: *id
    post:
      tags: [operator]
      summary: Import factors and results, all or none
      requestBody: *upload
      responses: *range
  /api/v1/ranges/{id}/export:
    parameters: *id
    get:
      tags: [operator]
      summary: Everything that is known of a range
      parameters:
        - {name: primes_only, in: query, schema: {enum: [0, 1]}}
      responses:
        "200": {description: JSON Lines as in docs/formats.md, content: {application/jsonl: {}}}
        default: *problem
  /api/v1/admin/workers:
    get:
      tags: [operator]
      summary: Workers
      parameters: &listing
        - {name: q, in: query, description: A part of the name, schema: {type: string}}
        - {name: name, in: query, description: The whole name, schema: {type: string}}
        - {name: after, in: query, description: The `next` of the page before, schema: &next {type: [integer, "null"]}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
      responses:
        "200":
          description: One page
          content:
            application/json:
              schema:
                {type: object, required: [workers, next], properties: {workers: {type: array, items: {$ref: "#/components/schemas/Worker"}}, next: *next}}
        default: *problem
  /api/v1/admin/workers/{id}:
    parameters: *id
    patch:
      tags: [operator]
      summary: Trust or revoke a worker
      requestBody:
        content:
          application/json:
            schema:
              {type: object, properties: {trusted: &flag {type: boolean}, revoked: *flag}}
      responses:
        "200": {description: The worker, content: {application/json: {schema: {$ref: "#/components/schemas/Worker"}}}}
        default: *problem
  /api/v1/admin/workers/{id}/retest:
    parameters: *id
    post:
      tags: [operator]
      summary: Withdraw a worker's results, and test their numbers again
      responses: *done
  /api/v1/admin/volunteers:
    get:
      tags: [operator]
      summary: Volunteers
      parameters: *listing
      responses:
        "200":
          description: One page
          content:
            application/json:
              schema:
                {type: object, required: [volunteers, next], properties: {volunteers: {type: array, items: {$ref: "#/components/schemas/Volunteer"}}, next: *next}}
        default: *problem
  /api/v1/admin/volunteers/{id}:
    parameters: *id
    patch:
      tags: [operator]
      summary: Rename, hide or pardon a volunteer
      requestBody:
        content:
          application/json:
            schema:
              {type: object, properties: {name: *text, hidden: *flag, name_locked: *flag, caught: {const: false}}}
      responses:
        "200": {description: The volunteer, content: {application/json: {schema: {$ref: "#/components/schemas/Volunteer"}}}}
        default: *problem
    delete:
      tags: [operator]
      summary: Erase a volunteer, and keep the results
      responses: *done
  /api/v1/admin/volunteers/{id}/key:
    parameters: *id
    post:
      tags: [operator]
      summary: Replace a volunteer's key
      responses:
        "200":
          description: The new key
          content:
            application/json:
              schema:
                {type: object, required: [key], properties: {key: *text}}
        default: *problem
  /api/v1/admin/volunteers/{id}/retest:
    parameters: *id
    post:
      tags: [operator]
      summary: Withdraw a volunteer's results, and test their numbers again
      responses: *done
  /api/v1/admin/teams:
    get:
      tags: [operator]
      summary: Teams
      parameters: *listing
      responses:
        "200":
          description: One page
          content:
            application/json:
              schema:
                {type: object, required: [teams, next], properties: {teams: {type: array, items: {$ref: "#/components/schemas/Team"}}, next: *next}}
        default: *problem
  /api/v1/admin/teams/{id}:
    parameters: *id
    patch:
      tags: [operator]
      summary: Rename or hide a team
      requestBody: {content: {application/json: {schema: {type: object, properties: {name: *text, hidden: *flag}}}}}
      responses:
        "200": {description: The team, content: {application/json: {schema: {$ref: "#/components/schemas/Team"}}}}
        default: *problem
    delete:
      tags: [operator]
      summary: Erase a team
      responses: *done
  /api/v1/admin/troubles:
    get:
      tags: [operator]
      summary: Mismatches, and what is set aside
      parameters: *listing
      responses:
        "200": {description: One page, content: {application/json: {schema: {$ref: "#/components/schemas/Troubles"}}}}
        default: *problem
  /api/v1/admin/results/{id}/accept:
    parameters: *id
    post:
      tags: [operator]
      summary: Settle a mismatch by vouching for one result
      responses: *done
  /api/v1/admin/numbers/{id}/retry:
    parameters: *id
    post:
      tags: [operator]
      summary: Put a number that was set aside back in the queue
      responses: *done
  /api/v1/admin/stretches/{id}/retry:
    parameters: *id
    post:
      tags: [operator]
      summary: Put a stretch of p that was set aside back in the queue
      responses: *done
  /api/v1/admin/retest:
    post:
      tags: [operator]
      summary: Test a candidate afresh
      requestBody: {content: {application/json: {schema: {type: object, required: [number], properties: {number: *text}}}}}
      responses:
        "200": {description: The candidate, content: {application/json: {schema: {$ref: "#/components/schemas/Dossier"}}}}
        default: *problem
  /api/v1/admin/events:
    get:
      tags: [operator]
      summary: News and alarms, newest first
      parameters: *listing
      responses:
        "200":
          description: One page
          content:
            application/json:
              schema:
                {type: object, required: [events, next], properties: {events: {type: array, items: {$ref: "#/components/schemas/Event"}}, next: *next, undelivered: *count}}
        default: *problem
    post:
      tags: [operator]
      summary: Send a test notification
      responses: *done
  /api/v1/admin/invitations:
    get:
      tags: [operator]
      summary: Invitations
      parameters: *listing
      responses:
        "200":
          description: One page
          content:
            application/json:
              schema:
                {type: object, required: [invitations, next], properties: {invitations: {type: array, items: {$ref: "#/components/schemas/Invitation"}}, next: *next}}
        default: *problem
    post:
      tags: [operator]
      summary: Make an invitation
      requestBody: {content: {application/json: {schema: {type: object, properties: {note: *text, uses: *count}}}}}
      responses:
        "201":
          description: "The invitation, with its code"
          content:
            application/json:
              schema:
                {$ref: "#/components/schemas/Invitation"}
        default: *problem
  /api/v1/admin/invitations/{id}:
    parameters: *id
    delete:
      tags: [operator]
      summary: Withdraw an invitation
      responses: *done
  /api/v1/admin/registration:
    get:
      tags: [operator]
      summary: Who may register
      responses: &mode
        "200": {description: The mode, content: {application/json: {schema: {$ref: "#/components/schemas/Admission"}}}}
        default: *problem
    put:
      tags: [operator]
      summary: Choose who may register
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Admission"}}}}
      responses: *mode
  /api/v1/admin/versions:
    get:
      tags: [operator]
      summary: The versions that workers run
      responses: &versions
        "200": {description: The versions, content: {application/json: {schema: {$ref: "#/components/schemas/Versions"}}}}
        default: *problem
    patch:
      tags: [operator]
      summary: Block a version, or test its results again
      requestBody:
        content:
          application/json:
            schema:
              {type: object, required: [version], properties: {version: *text, blocked: *flag, retest: *flag}}
      responses: *versions
  /api/v1/admin/token:
    post:
      tags: [operator]
      summary: Replace the operator's token
      responses:
        "200":
          description: The new token
          content:
            application/json:
              schema:
                {type: object, required: [token], properties: {token: *text}}
        default: *problem
  /api/v1/admin/backup:
    get:
      tags: [operator]
      summary: A copy of the database
      responses:
        "200": {description: An SQLite file, content: {application/vnd.sqlite3: {}}}
        default: *problem
  /api/v1/admin/check:
    get:
      tags: [operator]
      summary: Check the database, and look for holes in ranges
      parameters:
        - {name: range, in: query, description: Only this one, schema: {type: integer}}
      responses:
        "200": {description: The findings, content: {application/json: {schema: {$ref: "#/components/schemas/Findings"}}}}
        default: *problem

components:
  securitySchemes:
    worker: {type: http, scheme: bearer, description: The token with which the worker registered}
    operator: {type: http, scheme: bearer, description: The token in DATABASE.token}
  parameters:
    id: {name: id, in: path, required: true, schema: {type: integer}}
  responses:
    Unchanged:
      description: The answer still has one of the tags in If-None-Match
      headers: {ETag: {description: "Weak, and the same as that of the whole answer", schema: {type: string}}}
    Problem:
      description: Only 429 and 5xx are worth trying again, after Retry-After if there is one
      content:
        application/problem+json:
          schema:
            type: object
            required: [status, detail]
            properties: {type: *text, title: *text, status: *count, detail: *text}

  schemas:
    Status:
      type: object
      required: [version, protocol, coordinator, time, registration, private_primes, forms, totals, ranges_by_state,
                 ranges_by_form, ranges, next]
      properties:
        version: *text
        protocol: *count
        coordinator: {type: string, description: Random for each database}
        time: {type: string, format: date-time, description: When this answer was made}
        registration: {enum: [open, invitation, closed]}
        private_primes: {type: boolean, description: Whether new ranges hide a prime until it is confirmed}
        forms:
          type: array
          items: {type: object, required: [name, formula], properties: {name: *text, formula: *text}}
        totals:
          type: object
          description: A candidate of two ranges counts twice, but a prime only once
          required: [candidates, sieved, tested, remaining, primes, probable_primes, volunteers, workers, ranges]
          properties:
            ranges: *count
            candidates: *count
            sieved: *count
            tested: *count
            remaining: *count
            primes: *count
            probable_primes: *count
            volunteers: *count
            workers: {type: integer, description: "Those that hold a lease, or were heard from in the last five minutes"}
        ranges_by_state: {type: object, description: States that no range is in are left out, propertyNames: *range_state, additionalProperties: *count}
        ranges_by_form: {type: object, additionalProperties: *count}
        ranges: {type: array, items: {$ref: "#/components/schemas/Progress"}}
        next: *next_page
    Progress:
      type: object
      required: [id, title, form, range, formula, d, d_name, d_count, n_from, n_to, state, verify, created_at, candidates,
                 counts, sieve_depth, share_tested, share_verified, tested_to, verified_to, seconds_left]
      properties:
        id: *count
        title: *text
        form: {type: string, description: "`expression` for a list of numbers, in which n is the place"}
        range: {type: [string, "null"], description: As options for curio}
        formula: {type: [string, "null"]}
        d: {type: [string, "null"], description: "The list, if it has several values"}
        m: {type: [string, "null"], description: Likewise}
        base: {type: [string, "null"], description: Likewise}
        d_name: {enum: [d, f]}
        d_count: {type: integer, description: "The length of the list; 1 if there is none"}
        n_from: *count
        n_to: *count
        state: *range_state
        verify: {enum: [none, double, proof]}
        created_at: *time
        candidates: *count
        counts:
          type: object
          required: &states [sieved, waiting, under_way, composite, verified, probable_prime, prime]
          propertyNames: {enum: *states}
          additionalProperties: *count
        sieve_depth: {type: integer, description: The greatest in any part of the range}
        share_tested: &share {type: number, minimum: 0, maximum: 1, description: By cost}
        share_verified: *share
        tested_to: &frontier {type: [integer, "null"], description: "The n up to which every candidate is tested, or verified"}
        verified_to: *frontier
        seconds_left: {type: [number, "null"], description: "Until it is tested, at the pace of the last 24 hours"}
        expected:
          type: [object, "null"]
          description: Primes, in the part that is tested and in the whole range. The status leaves this out
          required: [so_far, in_all]
          properties: {so_far: *number, in_all: *number}
    Map:
      type: object
      required: [range, row_count, edges, rows]
      properties:
        range: *count
        row_count: {type: integer, description: The length of the range's list of d}
        edges: {type: array, items: *count, description: "Column i has edges[i] <= n < edges[i + 1]"}
        rows:
          type: array
          maxItems: 16
          items:
            type: object
            required: [first_row, last_row, d_from, d_to, counts]
            properties:
              first_row: *count
              last_row: *count
              d_from: {type: [string, "null"]}
              d_to: {type: [string, "null"]}
              m_from: &of_several {type: string, description: Only in a range that has several}
              m_to: *of_several
              base_from: *of_several
              base_to: *of_several
              counts:
                type: object
                required: *states
                propertyNames: {enum: *states}
                additionalProperties: {type: array, items: *count}
    Prime:
      type: object
      required: [id, number, digits, state, verdict, method, q, finder, team, imported, found_at, confirm_method,
                 confirmed_by, confirmer, confirmed_at, range]
      properties:
        id: *count
        number: *text
        digits: *count
        state: {enum: [reported, confirmed]}
        verdict: {enum: [prime, probable-prime]}
        method: {type: [string, "null"]}
        method_source: &source {type: [string, "null"], description: Lists leave this out}
        q: {type: [integer, "null"]}
        finder: &name {type: [string, "null"], description: Null if there is none or it is hidden}
        team: *name
        imported: {type: boolean}
        found_at: *time
        confirm_method: {type: [string, "null"]}
        confirm_source: *source
        confirmed_by: {enum: [coordinator, volunteer, null]}
        confirmer: *name
        confirmed_at: {type: [string, "null"], format: date-time}
        range: {type: [integer, "null"], description: The first that holds it}
    Candidate:
      type: object
      required: [number, digits, state, factor, res64, prime, range]
      properties:
        number: *text
        digits: *count
        state: {enum: *states}
        factor: {type: [string, "null"], description: An expression}
        res64: {type: [string, "null"], pattern: "^[0-9A-F]{16}$", description: Only once it is verified}
        prime:
          type: [object, "null"]
          required: [id, state, verdict]
          properties: {id: *count, state: {enum: [reported, confirmed]}, verdict: {enum: [prime, probable-prime]}}
        range: *count
    Standing:
      type: object
      required: [name, credit, tests, primes]
      properties: {name: *name, team: *name, members: *count, credit: *number, tests: *count, primes: *count,
                   probable_primes: *count}

    Registration:
      type: object
      required: [protocol, token, key]
      properties:
        protocol: *protocol
        token: {type: string, description: 64 hex digits that the worker makes up}
        key: {type: string, description: "The same, for its volunteer"}
        join: {type: boolean, description: Refuse the key unless it is known}
        name: *text
        team: *text
        invitation: *text
    Welcome:
      type: object
      required: [protocol, coordinator, worker, participant]
      properties:
        {protocol: *protocol, coordinator: *text, worker: *count, name: *text, team: *text, trusted: {type: boolean},
         participant: {type: integer, minimum: 0, description: The id of its volunteer}}
    LeaseRequest:
      type: object
      required: [protocol, version, forms, kinds]
      properties:
        protocol: *protocol
        version: *text
        forms: {type: array, items: *text}
        kinds: {type: array, items: *text}
        threads: *count
        max_digits: *count
        want: {type: integer, description: "Units, at most"}
        seconds: {type: number, description: How long a unit should take}
        held: {type: array, items: *count, description: The leases that the worker has. Any other open lease of its own is sent again first}
        wait: {type: number, description: "Seconds to wait for a unit, up to 25"}
        until_idle: {type: boolean, description: Stop waiting once it is idle}
        hold: {type: number, description: Seconds that the leases should last without a heartbeat}
        bundle: {type: string, description: A random name for units that are worked elsewhere}
        range: {type: integer, description: The one range to work on}
    Unit:
      type: object
      required: [lease, kind]
      properties:
        lease: *count
        kind: {enum: [sieve, test, certificate, confirm], description: A `certificate` unit holds a blinded claim to compute}
        seconds: {type: number, description: The estimate for this worker}
        hold: {type: number, description: Seconds that the lease lasts after each heartbeat}
        heartbeat: {type: number, description: Seconds between heartbeats}
        range: {type: string, description: "The band of n to sieve, as options for curio"}
        from: &word {type: string, pattern: "^[0-9]+$"}
        to: *word
        alive: {type: string, contentEncoding: base64, description: A bit for each candidate that is left}
        sieved_to: *word
        candidates:
          type: array
          items:
            type: object
            required: [id, number]
            properties:
              id: *count
              number: *text
              proof_depth: *count
              base: {type: integer, description: "The base to which a residue must be, where that is not 3"}
              method: {type: string, description: "The test that first proved it, which the confirmation should avoid"}
              claim: {type: string, contentEncoding: base64, description: The blinded claim}
    Report:
      type: object
      required: [lease, status]
      properties:
        lease: *count
        status: {enum: [partial, done, released, failed]}
        reason: *text
        version: *text
        seconds: *number
        results:
          type: array
          items:
            type: object
            required: [id]
            properties:
              id: *count
              verdict: {enum: [composite, probable-prime, prime, inconclusive]}
              method: *text
              res64: *text
              base: {type: integer, description: "Of res64, where that is not 3"}
              factor: *text
              reason: *text
              q: *count
              seconds: *number
              certificate: {type: string, description: The answer to a blinded claim}
        factors:
          type: array
          items: {type: object, required: [d_index, n, p], properties: {d_index: *count, n: *count, p: *word}}

    NewRange:
      type: object
      description: Either `range`, or else `form` or `formula` with `n` and their parameters
      properties:
        range: {type: string, examples: [--form nines --n 3..2000]}
        form: *text
        formula: {type: string, examples: ["(10^(2*n+1)+18*10^n-1)/9"]}
        n: &parameter {type: [string, integer]}
        m: *parameter
        d: *parameter
        f: *parameter
        base: *parameter
        a: *parameter
        c: *parameter
        verify: {enum: [none, double, proof], default: proof}
        priority: {type: integer, description: "The highest is served first, and equals share the work"}
        stop_at_prime: *flag
        private_primes: *flag
        paused: *flag
        workers: *ids
        teams: *ids
    RangeChange:
      type: object
      properties:
        state: {enum: [active, paused, cancelled]}
        n: {type: string, description: "LO..HI, which must include the present span"}
        verify: {enum: [none, double, proof], description: A stricter rule checks again what the laxer one accepted}
        priority: {type: integer}
        stop_at_prime: *flag
        private_primes: *flag
    Range:
      type: object
      required: [id, title, form, range, state, complete, verify, priority, candidates, removed, remaining, tested, fraction]
      properties:
        id: *count
        title: *text
        form: *text
        range: &maybe_text {type: [string, "null"]}
        state: {enum: [active, paused, stopped, cancelled, complete]}
        complete: *flag
        verify: {enum: [none, double, proof]}
        priority: {type: integer}
        stop_at_prime: *flag
        private_primes: *flag
        assigned: *flag
        candidates: *count
        removed: *count
        remaining: *count
        tested: *count
        verified: *count
        aside: *count
        prime_count: {type: integer, description: "Its finds, proved or probable"}
        probable_count: {type: integer, description: Those of its finds that are not proved}
        gaps:
          type: [integer, "null"]
          description: >-
            Places where the number is below 2, not whole, or a repeat of n#. They are counted among `candidates`, and as
            `removed`. Null in a range that the first release added
        gaps_exact: {type: boolean, description: False while that count comes from a sample}
        sieved_to: {type: integer, description: The least sieve depth in any part of the range}
        tested_cost: *number
        verified_cost: *number
        whole_cost: *number
        fraction: *share
        imported:
          type: object
          description: After an import, its records by kind
          properties:
            {factors: *count, residues: *count, primes: *count, known: *count, outside: *count, first_outside: *text,
             not_prime: {type: integer, description: Imported primes that are left out since they are known to be composite},
             first_not_prime: *text,
             other_base: {type: integer, description: Residues that are left out since their numbers are tested to another base}}
        ignored:
          type: object
          description: After adding a range that was there already, the settings that were given and that it does not have
          properties: {verify: *text, priority: {type: integer}, stop_at_prime: *flag, private_primes: *flag, paused: *flag}
        waiting: {$ref: "#/components/schemas/Waiting"}
        primes:
          type: array
          items:
            type: object
            required: [id, number, digits, verdict, state]
            properties:
              {id: *count, number: *text, digits: *count, verdict: *text, state: *text, method: *maybe_text,
               res64: *maybe_text, q: &maybe_count {type: [integer, "null"]}, base: *maybe_count, seconds: *number}
    Estimate:
      type: object
      required: [candidates, survivors, depth, core_days, primes, sieve_days, test_days, proof_days, provable,
                 any_shape_digits, gaps, gaps_exact, barren_rows, warning]
      properties:
        candidates: {type: integer, description: "Every choice of the variables, with the gaps"}
        gaps: {type: integer, description: "Those that give no whole number from 2 up, or only repeat a primorial"}
        gaps_exact: {type: boolean, description: False if the gaps were counted from a sample}
        survivors: *number
        depth: *number
        core_days: {type: number, description: sieve_days and test_days together}
        sieve_days: *number
        test_days: *number
        proof_days: {type: [number, "null"], description: "The dearest proof of one prime; null if no large one has any"}
        provable:
          enum: [all, some, small]
          description: Which finds can be proved. `small` means only those of up to any_shape_digits
        any_shape_digits: *count
        primes: *number
        barren_rows: {type: integer, description: The rows that are shown to have no primes past their first few n}
        warning: {type: [string, "null"], description: "Which rows those are, and why, in one line"}
    Assignment:
      type: object
      required: [assigned, workers, teams]
      properties:
        assigned: *flag
        workers: &named {type: array, items: {type: object, required: [id, name], properties: {id: *count, name: *text}}}
        teams: *named
    Worker:
      type: object
      required: [id, name, volunteer_id, trusted, revoked]
      properties:
        {id: *count, name: *text, volunteer_id: *count, volunteer: *text, trusted: *flag, revoked: *flag, version: *text,
         threads: *count, speed: *number, leases: *count, joined_at: *count, seen_at: *count}
    Volunteer:
      type: object
      required: [id, name, hidden, caught]
      properties:
        {id: *count, name: *text, team_id: *maybe_count, team: *maybe_text, hidden: *flag, name_locked: *flag,
         caught: *maybe_text, credit: *number, tests: *count, workers: *count, joined_at: *count}
    Team:
      type: object
      required: [id, name, hidden]
      properties: {id: *count, name: *text, hidden: *flag, credit: *number, members: *count}
    Dossier:
      type: object
      required: [id, number, state, disputed, results]
      properties:
        id: *count
        number: *text
        digits: *count
        state: *text
        disputed: *flag
        failures: *count
        factor: *maybe_text
        results:
          type: array
          items:
            type: object
            required: [id, verdict, state]
            properties:
              {id: *count, verdict: *text, res64: *maybe_text, method: *maybe_text, state: *text, trusted: *flag,
               worker_id: *maybe_count, volunteer: *maybe_text, version: *text, reported_at: *count}
    Waiting:
      type: array
      description: What a range is waiting for. It is empty only if the range is complete. Later releases may add causes
      items:
        type: object
        required: [cause, stalled, text, remedy]
        properties:
          cause:
            enum: [import, paused, cancelled, stopped, assignees_gone, assignees, worker, upgrade, memory,
                   second_volunteer, trusted_worker, aside, overlap, bundles, units, coordinator, turn]
          stalled: {type: boolean, description: The range will not be completed unless something changes}
          text: {type: string, description: Words to follow "range 1"}
          remedy: {type: [string, "null"], description: What the operator can do}
    Troubles:
      type: object
      required: [numbers, stretches, next]
      properties:
        next: *next
        numbers: {type: array, items: {$ref: "#/components/schemas/Dossier"}}
        ranges:
          type: array
          description: The active ranges that are stalled, if there are any
          items: {type: object, required: [id, waiting], properties: {id: *count, waiting: {$ref: "#/components/schemas/Waiting"}}}
        stretches:
          type: array
          items:
            type: object
            required: [id, range_id]
            properties: {id: *count, range_id: *count, n_lo: *count, n_hi: *count, p_from: *word, p_to: *word, failures: *count}
    Event:
      type: object
      required: [id, kind, alarm, message, happened_at]
      properties:
        {id: *count, kind: *text, alarm: *flag, message: *text, range_id: *maybe_count, number: *maybe_text,
         digits: *maybe_count, verdict: *maybe_text, volunteer: *maybe_text, private: {type: [boolean, "null"]},
         happened_at: *count}
    Invitation:
      type: object
      required: [id, uses_left]
      properties: {id: *count, note: *text, uses_left: *count, created_at: *count, code: *text}
    Admission:
      type: object
      required: [mode]
      properties: {mode: {enum: [open, invitation, closed]}}
    Versions:
      type: object
      required: [versions]
      properties:
        versions:
          type: array
          items: {type: object, required: [version, workers, blocked], properties: {version: *text, workers: *count, blocked: *flag}}
    Findings:
      type: object
      required: [ok, problems, ranges]
      properties:
        ok: *flag
        problems: {type: array, items: *text}
        ranges:
          type: array
          items:
            type: object
            required: [id, complete, holes]
            properties:
              {id: *count, title: *text, complete: *flag, candidates: *count, removed: *count, factored: *count,
               verified: *count, primes: *count, unfinished: *count, holes: *count}
