openapi: 3.0.3
info:
  title: guided
  version: "1"
  description: >-
    Whole, well-typed functions from a template and a model. Fields are named as the command's flags are,
    with `_` or `-` between words. A request carries text only: no file, package or URL that it names is opened.
  license: {name: MIT}
security: [{}, {apiKey: []}]

paths:
  /v1/complete:
    post:
      operationId: complete
      summary: Fill a template's holes with a model
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Complete"}}}
      responses: &native
        "200":
          description: The results, best first.
          content: {application/json: {schema: {$ref: "#/components/schemas/Reply"}}}
        default: &nativeError
          description: >-
            400 bad input; 401 no API key; 403 foreign Host or Origin; 404 no such model; 413 body too large;
            422 ill typed, nothing matches, or over a limit; 429 queue full; 502 the model server failed; 503 shutting down.
          content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
  /v1/sample:
    post:
      operationId: sample
      summary: Draw matching functions uniformly, without replacement
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                template: &template {type: string, description: "A function with holes. Left out: any function.", example: "fun f(x: Int): Int = ..."}
                hole: &hole {type: string, enum: ["", type, params, body], description: "Opens that part of the template as well. In CEL, `type` gives each result its `type`."}
                automaton: &automaton {type: string, description: "The text of an OpenFst automaton, in place of a template."}
                context: &context {type: string, description: "`paper`, `std`, or the text of a context file. Default: the server's."}
                arity: &arity {type: integer, minimum: 0, description: "The most parameters of an open signature. Default: 3."}
                depth: &depth {type: integer, minimum: 0, description: "How deep binders such as `xs.all(x, ...)` nest in a hole. Default: 3."}
                result: &result {type: string, description: "The type of a CEL expression. Default: `Bool`.", example: List<Str>}
                max_length: &maxLength {type: integer, minimum: 0, description: "The most lexemes. Default: those written, plus 32, or 128 where a model chooses."}
                length: &length {type: integer, minimum: 0, description: The exact number of lexemes.}
                recursion: &recursion {type: boolean, description: "Whether a hole may call the function itself. Default: only in `paper`."}
                "n": &n {type: integer, minimum: 0, maximum: 10000, description: "How many distinct results. Default: 1."}
                all: &all {type: boolean, description: "Every result, if there are at most 10,000."}
                shard: {type: string, example: 0/4, description: "`I/N`: one of N disjoint parts of the seed's stream. Needs `seed`."}
                seed: &seed {type: integer, minimum: 0, description: "Default: one is picked and reported."}
                style: &style {type: string, enum: [natural, paper]}
                emit: &emit {type: string, enum: [go, yaml, proto], description: "Also return the results as a Go file, or for CEL as a CRD's validations or protovalidate's options."}
      responses: *native
  /v1/count:
    post:
      operationId: count
      summary: Count the matching functions exactly
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                template: *template
                hole: *hole
                automaton: *automaton
                context: *context
                arity: *arity
                depth: *depth
                result: *result
                max_length: *maxLength
                length: *length
                recursion: *recursion
      responses: *native
  /v1/check:
    post:
      operationId: check
      summary: Type-check functions; the first fault comes back as an error with its line and column
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                function: &function {type: string, example: "fun f(x: Int): Int = x + 1"}
                template: &asFunction {type: string, description: Taken as `function`.}
                context: *context
                result: *result
                hole: {type: string, enum: ["", type], description: "In CEL, asks for the expression's type."}
                prompt: {type: string, description: "Only with `emit` as `yaml` or `proto`: the rule's message."}
                style: *style
                emit: *emit
      responses: *native
  /v1/repair:
    post:
      operationId: repair
      summary: Find what the writer of a broken function meant
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                function: *function
                template: *asFunction
                edits: {type: integer, minimum: 0, description: "The most lexeme edits. Default: any number, with the likeliest meaning first."}
                context: *context
                arity: *arity
                depth: *depth
                result: *result
                max_length: *maxLength
                recursion: *recursion
                model: &model {type: string, description: "One of `/v1/models`. Default: the server's."}
                engine: &engine {type: string, enum: [auto, exact, topk, openai], description: "How the mask reaches the model. Default: the server's."}
                prompt: &prompt {type: string, description: What the function should do.}
                example: &example
                  description: "`ARGS => RESULT`, or an object with `args` and `result`, which every result must pass. A part may be JSON or YAML."
                  oneOf: &texts [{type: string}, {type: object}, {type: array, items: {oneOf: [{type: string}, {type: object}, {type: array, items: {}}]}}]
                accept: &accept
                  description: "Data for which a rule must be true at every place: the value itself or a whole resource, as an object or as JSON or YAML text. A list holds several."
                  oneOf: *texts
                reject: &reject {description: Data for which a rule must be false at some place., oneOf: *texts}
                old: &old {description: "The data before an update, which gives `oldSelf`.", oneOf: [{type: string}, {type: object}, {type: array, items: {}}]}
                files: &files {type: object, additionalProperties: {type: string}, description: "The text of each `@NAME` in examples and data. The server opens no file."}
                ask: &ask {type: boolean, description: "The caller will answer the result's `question`. There may then be one with no examples too, and the model's steps are kept for the next round."}
                answer: &answer
                  description: "Each `ARGS => RESULT`: an example that the model is not shown, so that its prompt stays the same from round to round."
                  oneOf: &lines [{type: string}, {type: array, items: {type: string}}]
                skip: &skip {oneOf: *lines, description: "The `input` of each question that got no answer, and is not to be asked again."}
                temperature: &temperature {type: number, minimum: 0, description: "Draw token by token (0: greedy). Left out: search."}
                budget: &budget {type: integer, minimum: 0, maximum: 100000, description: The most model calls of a search.}
                "n": *n
                all: *all
                seed: *seed
                style: *style
                emit: *emit
      responses: *native
  /v1/command:
    post:
      operationId: command
      summary: A command that is run with GUIDED_HOST; the server adds none of its defaults
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [operation]
              properties:
                operation: {type: string, enum: [complete, repair, check, sample, count]}
                request: {type: object, description: "The fields of that operation's own route, spelled with `_`, but for `emit`. `example`, `accept` and `reject` are lists of texts."}
                context_name: {type: string, description: What errors call the context. No file is read.}
                automaton_name: {type: string, description: What errors call the automaton.}
                as_text: {type: boolean, description: "For `sample`: send `text` in place of `result`s."}
      responses:
        "200":
          description: >-
            JSON lines, sent as they come. Each has one of `result` (with its `lexemes`), `text` (whole lines), `count`,
            `note`, `progress`, `error` (with `message`, `code` and any `fault` in the input) and `done`.
            An answer that reaches neither `done` nor `error` was cut off.
          content: {application/x-ndjson: {}}
        default: *nativeError

  /v1/chat/completions:
    post:
      operationId: openAIChat
      summary: OpenAI's chat route; each choice is one well-typed function
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [messages]
              properties:
                model: *model
                messages: &messages {type: array, items: {type: object}}
                temperature: *temperature
                seed: {type: integer}
                "n": *n
                max_tokens: &maxTokens {type: integer, minimum: 0, description: The function is made to fit; if none can the request is refused.}
                max_completion_tokens: *maxTokens
                stream: {type: boolean}
                stream_options: &streamOptions {type: object, properties: {include_usage: {type: boolean}}}
                keep_alive: &keepAlive
                  description: "How long the model stays loaded once idle: a duration such as `10m`, or seconds. 0 unloads it; negative is no limit."
                  oneOf: [{type: string}, {type: number}]
                guided: &guided {$ref: "#/components/schemas/Guided"}
      responses: &openAIChoices
        "200":
          description: A completion, or its chunks as server-sent events. A choice may have a `question`, as a native result does.
          content:
            application/json: {schema: {type: object, required: [id, object, created, model, choices, usage]}}
            text/event-stream: {}
        default: &openAIError
          description: An error in OpenAI's shape, with the statuses of the native routes.
          content:
            application/json:
              schema:
                type: object
                required: [error]
                properties: {error: {type: object, required: [message, type, param, code]}}
  /v1/completions:
    post:
      operationId: openAICompletions
      summary: OpenAI's completions route; a prompt describes the function, and each choice is a whole one
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [prompt]
              properties:
                model: *model
                prompt: {oneOf: [{type: string}, {type: array, items: {type: string}}]}
                temperature: *temperature
                seed: {type: integer}
                "n": *n
                max_tokens: *maxTokens
                stream: {type: boolean}
                stream_options: *streamOptions
                keep_alive: *keepAlive
                guided: *guided
      responses: *openAIChoices
  /v1/responses:
    post:
      operationId: openAIResponses
      summary: OpenAI's Responses route; the output is one well-typed function, and nothing is stored
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                model: *model
                input: {oneOf: [{type: string}, *messages]}
                instructions: {type: string}
                temperature: *temperature
                max_output_tokens: *maxTokens
                stream: {type: boolean}
                keep_alive: *keepAlive
                guided: *guided
      responses:
        "200":
          description: A response, or its events. It may have a `question`, as a native result does.
          content:
            application/json: {schema: {type: object, required: [id, object, created_at, model, status, output, usage]}}
            text/event-stream: {}
        default: *openAIError
  /v1/models:
    get:
      operationId: openAIModels
      summary: The models that a request may name, the default first
      responses:
        "200":
          description: A list in OpenAI's shape.
          content: {application/json: {schema: {type: object, required: [object, data]}}}
        default: *openAIError
  /v1/models/{id}:
    get:
      operationId: openAIModel
      summary: One of those models
      parameters:
        - {name: id, in: path, required: true, schema: {type: string}, description: "It may hold `:` and `/`, escaped or not."}
      responses:
        "200":
          description: A model in OpenAI's shape.
          content: {application/json: {schema: {type: object, required: [id, object, created, owned_by]}}}
        default: *openAIError

  /api/chat:
    post:
      operationId: ollamaChat
      summary: Ollama's chat route; the answer is one well-typed function
      description: With a `model` but no `messages` and no `guided`, it only loads the model, or unloads it if `keep_alive` is 0.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                model: *model
                messages: *messages
                stream: {type: boolean, default: true}
                options: &options
                  type: object
                  properties: {temperature: *temperature, seed: {type: integer}, num_predict: {type: integer}, guided: *guided}
                keep_alive: *keepAlive
                guided: *guided
      responses: &ollama
        "200":
          description: A reply in Ollama's shape, whole or as JSON lines. The last may have a `question`, as a native result does.
          content:
            application/json: {schema: {type: object, required: [model, created_at, done]}}
            application/x-ndjson: {}
        default: &ollamaError
          description: An error in Ollama's shape, with the statuses of the native routes.
          content: {application/json: {schema: {type: object, required: [error], properties: {error: {type: string}}}}}
  /api/generate:
    post:
      operationId: ollamaGenerate
      summary: Ollama's generate route; the answer is one well-typed function
      description: With a `model` but no `prompt` and no `guided`, it only loads the model, or unloads it if `keep_alive` is 0.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                model: *model
                prompt: *prompt
                system: {type: string}
                stream: {type: boolean, default: true}
                options: *options
                keep_alive: *keepAlive
                guided: *guided
      responses: *ollama
  /api/tags:
    get:
      operationId: ollamaTags
      summary: The models that a request may name, the default first
      responses: &ollamaList
        "200":
          description: A list in Ollama's shape.
          content: {application/json: {schema: {type: object, required: [models]}}}
        default: *ollamaError
  /api/ps:
    get:
      operationId: ollamaPS
      summary: The models that this server holds loaded, each with its engine as `runner` and its `expires_at`
      responses: *ollamaList
  /api/show:
    post:
      operationId: ollamaShow
      summary: What Ollama tells of a model, without its Modelfile, and with no capability but completion
      requestBody:
        required: true
        content: {application/json: {schema: {type: object, properties: {model: *model, verbose: {type: boolean}}}}}
      responses:
        "200":
          description: A description in Ollama's shape.
          content: {application/json: {schema: {type: object, required: [details, model_info]}}}
        default: *ollamaError
  /api/version:
    get:
      operationId: ollamaVersion
      summary: The release of Ollama whose API is served
      responses:
        "200":
          description: The version.
          content: {application/json: {schema: {type: object, required: [version], properties: {version: {type: string}}}}}
        default: *ollamaError

  /healthz:
    get:
      operationId: health
      summary: Whether the server is up; needs no API key
      security: []
      responses:
        "200":
          description: It is.
          headers: {Guided-Version: {required: true, schema: {type: string}, description: "The server's own version, as on every reply."}}
          content: {application/json: {schema: {type: object, required: [status], properties: {status: {type: string, enum: [ok]}}}}}
        default: *nativeError

components:
  securitySchemes:
    apiKey: {type: http, scheme: bearer}
  schemas:
    Complete:
      type: object
      additionalProperties: false
      properties:
        template: {type: string, description: "A function with holes. Left out: the server's template, else any function.", example: "fun f(x: Int): Int = ..."}
        hole: *hole
        automaton: *automaton
        context: *context
        arity: *arity
        depth: *depth
        result: *result
        max_length: *maxLength
        length: *length
        recursion: *recursion
        model: *model
        engine: *engine
        prompt: *prompt
        example: *example
        accept: *accept
        reject: *reject
        old: *old
        files: *files
        ask: *ask
        answer: *answer
        skip: *skip
        temperature: *temperature
        particles: {type: integer, minimum: 0, maximum: 1000, description: Sample by sequential Monte Carlo with this many particles.}
        budget: *budget
        max_tokens: *maxTokens
        "n": *n
        all: *all
        seed: *seed
        style: *style
        emit: *emit
        steps: {type: boolean, description: "Also return each token with what the mask allowed and the model wanted, for at most 20 results."}
    Guided:
      description: A template, or the fields of `/v1/complete` but for `emit` and `steps`.
      oneOf: [{type: string}, {$ref: "#/components/schemas/Complete"}]
    Reply:
      type: object
      additionalProperties: false
      required: [results]
      properties:
        results: {type: array, items: {$ref: "#/components/schemas/Result"}}
        count: {type: string, pattern: "^[0-9]+$", description: "From `/v1/count`, in decimal, as it may pass 64 bits. Also the one result's text."}
        go: {type: string, description: "With `emit`: the results as one Go file."}
        yaml: {type: string, description: "With `emit`: the results as `x-kubernetes-validations`."}
        proto: {type: string, description: "With `emit`: the results as protovalidate's options."}
        notes: &notes {type: array, items: {type: string}, description: What the command would print on standard error.}
    Result:
      type: object
      additionalProperties: false
      required: [text]
      properties:
        text: {type: string, description: The function.}
        engine: {type: string, enum: [exact, topk, openai, builtin, uniform, none], description: "How the mask reached the model; `none` if the model was not needed."}
        method: {type: string, enum: [search, sample, particles, synthesis, listing, forced]}
        seed: {type: integer}
        logprob: {type: number, description: "The model's log-probability, where it was measured."}
        model_calls: {type: integer}
        fallback_steps: {type: integer, description: Steps at which the engine showed no legal token and the builtin model chose.}
        tokens: {type: integer}
        warning: {type: string, description: "Present if the request had a `prompt` and its model reads none, so that the function may do something else."}
        met_length_bound: {type: boolean, description: The bound on the length narrowed what the model could write.}
        guarded: {type: boolean, description: "`has()` tests were added, so that the rule reads no field that may be absent."}
        type: {type: string, description: "A CEL expression's type, if `hole` is `type`."}
        question:
          type: object
          description: On the first result, an input on which other plausible functions that pass the examples differ from it.
          additionalProperties: false
          required: [input, named, choices]
          properties:
            input: {type: string, description: The arguments as an example writes them.}
            named: {type: string, description: "The same for a person to read, as in `age = 18`."}
            choices:
              type: array
              minItems: 2
              maxItems: 5
              description: The result's own comes first. The truth may be none of them.
              items:
                type: object
                additionalProperties: false
                required: [output, example, function, body]
                properties:
                  output: {type: string}
                  example: {type: string, description: "`ARGS => RESULT`, to send as an `answer` or an `example`."}
                  function: {type: string, description: The likeliest function that gives the output.}
                  body: {type: string, description: The same without its signature.}
        warnings:
          type: array
          description: How a CEL rule may fail though it is well typed. Uniform draws have none.
          items:
            type: object
            additionalProperties: false
            required: [line, column, kind, message]
            properties:
              line: {type: integer, minimum: 1}
              column: {type: integer, minimum: 1}
              kind: {type: string, enum: [unguarded, cost]}
              message: {type: string}
        edits: {type: integer, description: "From `/v1/repair`: the distance from the input, in lexemes."}
        changes:
          type: array
          description: "From `/v1/repair`: what was changed, in the order of the input. Left out if nothing was."
          items:
            type: object
            additionalProperties: false
            required: [line, column, from, to]
            properties:
              line: {type: integer, minimum: 1}
              column: {type: integer, minimum: 1, description: In characters.}
              from: {type: string, description: The input's text there; empty for an insertion.}
              to: {type: string, description: What stands in its place; empty for a deletion.}
        steps: {type: array, items: {$ref: "#/components/schemas/Step"}}
    Step:
      type: object
      additionalProperties: false
      required: [token, forced, allowed_count, allowed, wanted]
      properties:
        token: {$ref: "#/components/schemas/Token"}
        forced: {type: boolean, description: The model was not asked.}
        allowed_count: {type: integer}
        allowed: {type: array, items: {$ref: "#/components/schemas/Token"}, description: The likeliest tokens in the mask.}
        wanted: {type: array, items: {$ref: "#/components/schemas/Token"}, description: The likeliest tokens without the mask.}
    Token:
      type: object
      additionalProperties: false
      required: [text]
      properties:
        text: {type: string}
        end: {type: boolean}
        masked: {type: boolean}
        probability: {type: number, description: Before the mask; left out where the engine does not show it.}
    Error:
      type: object
      required: [error]
      properties:
        error:
          type: object
          additionalProperties: false
          required: [message, code]
          properties:
            message: {type: string}
            code:
              type: string
              enum: [bad_input, ill_typed, no_match, over_limit, model_failed, model_not_found, canceled,
                     invalid_api_key, forbidden, not_found, method_not_allowed, queue_full]
            line: {type: integer, description: In the template or function.}
            column: {type: integer}
            outside_subset: {type: boolean, description: "The text is valid CEL, but outside the supported subset."}
            notes: *notes
