export interface LinkSettings {
  tries: number;
  timeoutSeconds: number;
  maxWaitSeconds: number;
  /** Connects directly although `relay_command` is set. */
  noRelay?: boolean;
}

export const DEFAULT_LINK_SETTINGS: LinkSettings = { tries: 3, timeoutSeconds: 30, maxWaitSeconds: 300 };

export interface SyncOptions extends LinkSettings {
  send: boolean;
  receive: boolean;
  pageSize?: number;
  /** Pages per timeline. */
  maxPages?: number;
  /** Timeline names. */
  only?: string[];
  maxBytes?: number;
  refresh: boolean;
}

/** What a running sync tells its caller. */
export interface Observer {
  progress(account: string, text: string): void;
  /** Requests made and files written. */
  detail(account: string, text: string): void;
}

/** What the syncs of all the accounts in one run share. */
export interface RunContext {
  options: SyncOptions;
  observer: Observer;
  signal: AbortSignal;
  /** What is left of `--max-bytes`. */
  bytesLeft(): number;
}
