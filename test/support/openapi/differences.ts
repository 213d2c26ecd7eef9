// Where Mastodon's source and the OpenAPI description disagree, the source is right. Each entry corrects the
// description in memory, and names the file in Mastodon that shows why. Those marked `forForks` hold only on
// glitch-soc and Hometown.

const TEXT = { type: "string" };
const FLAG = { type: "boolean" };

const operationsOf = ({ paths }) => Object.values(paths).flatMap(Object.values);
const bodyOf = (operation) => operation.requestBody.content["application/json"];
const newPost = ({ paths }) => bodyOf(paths["/api/v1/statuses"].post);
const edit = ({ paths }) => bodyOf(paths["/api/v1/statuses/{id}"].put);

function undescribedDocument(...parameters) {
  const required = parameters.map((name) => ({ name, in: "query", required: true, schema: TEXT }));
  return { get: { parameters: required, responses: { 200: {} } } };
}

export const DIFFERENCES = [
  {
    what: "WebFinger and host-meta exist",
    source: "config/routes.rb",
    why: "They are routed under .well-known. The description has only the client API.",
    correct({ paths }) {
      paths["/.well-known/webfinger"] = undescribedDocument("resource");
      paths["/.well-known/host-meta"] = undescribedDocument();
    },
  },
  {
    what: "A body that is described as JSON can also be a form",
    source: "app/controllers/api/v1/apps_controller.rb, like every controller",
    why: "It reads `params`, which Rails fills from either.",
    correct(description) {
      for (const { requestBody: { content } = {} } of operationsOf(description)) {
        if (content) content["application/x-www-form-urlencoded"] ??= content["application/json"];
      }
    },
  },
  {
    what: "A profile can be changed with a multipart form",
    source: "app/controllers/api/v1/accounts/credentials_controller.rb",
    why: "`account_params` permits the avatar, which is an uploaded file.",
    correct({ paths }) {
      const { content } = paths["/api/v1/accounts/update_credentials"].patch.requestBody;
      content["multipart/form-data"] = content["application/json"];
    },
  },
  {
    what: "An app's `redirect_uris` can be one string",
    source: "app/controllers/api/v1/apps_controller.rb",
    why: "`app_params` permits both a string and a list.",
    correct({ paths }) {
      const { properties } = bodyOf(paths["/api/v1/apps"].post).schema;
      properties.redirect_uris = { anyOf: [TEXT, properties.redirect_uris] };
    },
  },
  {
    what: "A post can have text together with attachments or a poll",
    source: "app/controllers/api/v1/statuses_controller.rb",
    why: "`status_params` permits all at once. The description demands that exactly one of three forms fits.",
    correct(description) {
      const { BaseStatus, TextStatus, MediaStatus, PollStatus } = description.components.schemas;
      const forms = [TextStatus, MediaStatus, PollStatus].map(({ allOf }) => allOf[1]);
      newPost(description).schema = {
        type: "object",
        properties: Object.assign({}, ...[BaseStatus, ...forms].map(({ properties }) => properties)),
        anyOf: forms.map(({ required }) => ({ required })),
      };
    },
  },
  {
    what: "An edit's `media_attributes` is a list of objects",
    source: "app/controllers/api/v1/statuses_controller.rb",
    why: "`status_params` permits their `id`, `description` and `focus`. The description has a list of strings.",
    correct(description) {
      const { properties } = edit(description).schema;
      delete properties["media_attributes[]"];
      properties.media_attributes = {
        type: "array",
        items: { type: "object", required: ["id"], properties: { id: TEXT, description: TEXT, focus: TEXT } },
      };
    },
  },
  {
    what: "A post takes `local_only` and `content_type`, and an edit `content_type`",
    forForks: true,
    source: "app/controllers/api/v1/statuses_controller.rb in glitch-soc",
    why: "`create` and `update` pass them on.",
    correct(description) {
      Object.assign(newPost(description).schema.properties, { local_only: FLAG, content_type: TEXT });
      edit(description).schema.properties.content_type = TEXT;
    },
  },
  {
    what: "A vote's choices can be strings of digits",
    source: "app/services/vote_service.rb",
    why: "Each goes through `Integer()`.",
    correct({ paths }) {
      const { choices } = bodyOf(paths["/api/v1/polls/{id}/votes"].post).schema.properties;
      choices.items = { anyOf: [choices.items, { type: "string", pattern: "^(0|[1-9][0-9]*)$" }] };
    },
  },
  {
    what: "An account can be read without a token, but a token needs `read:accounts`",
    source: "app/controllers/api/v1/accounts_controller.rb and accounts/lookup_controller.rb",
    why: "Both use `authorize_if_got_token!`. The description gives one half of that for each.",
    correct({ paths }) {
      for (const path of ["/api/v1/accounts/{id}", "/api/v1/accounts/lookup"]) {
        paths[path].get.security = [{}, { OAuth2: ["read:accounts"] }];
      }
    },
  },
  {
    what: "Follows and followers need `read:accounts` of a token, and mutes and blocked domains do not need `follow`",
    source:
      "app/controllers/api/v1/accounts/following_accounts_controller.rb, mutes_controller.rb and the like",
    why: "The first two use `authorize_if_got_token!`. The others are content with any one of their scopes.",
    correct({ paths }) {
      for (const side of ["following", "followers"]) {
        paths[`/api/v1/accounts/{id}/${side}`].get.security = [{}, { OAuth2: ["read:accounts"] }];
      }
      for (const { get } of [paths["/api/v1/mutes"], paths["/api/v1/domain_blocks"]]) {
        get.security = get.security[0].OAuth2.map((scope) => ({ OAuth2: [scope] }));
      }
    },
  },
  {
    what: "One's own account needs `profile` or `read:accounts`, not both",
    source: "app/controllers/api/v1/accounts/credentials_controller.rb",
    why: "`doorkeeper_authorize!` is content with any one of the scopes that it is given.",
    correct({ paths }) {
      const operation = paths["/api/v1/accounts/verify_credentials"].get;
      operation.security = operation.security[0].OAuth2.map((scope) => ({ OAuth2: [scope] }));
    },
  },
  {
    what: "Blocking a domain and answering a follow request do not need `follow` as well",
    source: "app/controllers/api/v1/domain_blocks_controller.rb and follow_requests_controller.rb",
    why: "`doorkeeper_authorize!` is content with any one of the scopes that it is given.",
    correct({ paths }) {
      const { post, delete: remove } = paths["/api/v1/domain_blocks"];
      const answers = ["authorize", "reject"].map(
        (verb) => paths[`/api/v1/follow_requests/{account_id}/${verb}`].post,
      );
      for (const operation of [post, remove, ...answers, paths["/api/v1/follow_requests"].get]) {
        operation.security = operation.security[0].OAuth2.map((scope) => ({ OAuth2: [scope] }));
      }
    },
  },
  {
    what: "Any request can be refused with any error status, and a 422 need not have `details`",
    source: "app/controllers/concerns/api/error_handling.rb",
    why: "It turns exceptions from every endpoint into a status and `{ error }`.",
    correct(description) {
      const refusal = { content: { "application/json": { schema: { $ref: "#/components/schemas/Error" } } } };
      for (const { responses } of operationsOf(description)) {
        Object.assign(responses, { 422: refusal, "4XX": refusal, "5XX": refusal });
      }
    },
  },
  {
    what: "A quote always has `quoted_status`, and a shallow one `quoted_status_id`",
    source: "app/serializers/rest/quote_serializer.rb and shallow_quote_serializer.rb",
    why: "Each writes its field, if only as null. Without that, every quote fits both forms, and only one may fit.",
    correct({ components: { schemas } }) {
      schemas.Quote.required.push("quoted_status");
      schemas.ShallowQuote.required.push("quoted_status_id");
    },
  },
  {
    what: "The older list of filters is a list",
    source: "app/controllers/api/v1/filters_controller.rb",
    why: "`index` renders each filter. The description has a single one.",
    correct({ paths }) {
      const answer = paths["/api/v1/filters"].get.responses[200].content["application/json"];
      answer.schema = { type: "array", items: answer.schema };
    },
  },
  {
    what: "A scheduled post's `visibility` can be null, and its poll lacks what the request lacked",
    source: "app/services/post_status_service.rb",
    why: "`scheduled_options` keeps the request's parameters as they came.",
    correct({ components }) {
      const { properties } = components.schemas.ScheduledStatus.properties.params;
      properties.visibility = { anyOf: [properties.visibility, { type: "null" }] };
      properties.poll.required = ["options", "expires_in"];
    },
  },
];
