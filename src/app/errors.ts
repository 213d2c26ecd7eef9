// The errors of the layers below that a face may want to tell apart.
export { RefusedError, TokenError } from "../mastodon/errors.ts";
export { LinkError, RateLimitedError } from "../net/errors.ts";
