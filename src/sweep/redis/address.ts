import { UsageError } from "../../run/errors.js";

/** Takes the place of `--redis`, and keeps a password out of the list of processes. */
export const REDIS_VARIABLE = "FLUIDNS_REDIS_URL";

export interface RedisAddress {
  /** For messages. It holds no password. */
  readonly name: string;
  readonly options: {
    readonly host: string;
    readonly port: number;
    readonly db: number;
    readonly username: string | undefined;
    readonly password: string | undefined;
    readonly tls: { readonly servername: string | undefined } | undefined;
  };
}

export function parseRedisUrl(text: string): RedisAddress {
  try {
    const { protocol, hostname, port, pathname, search, hash, username, password } = new URL(text);
    if (!/^rediss?:$/.test(protocol) || !hostname || !/^(\/\d*)?$/.test(pathname) || search || hash)
      throw new SyntaxError();
    const host = hostname.replace(/^\[(.*)\]$/, "$1");
    const isName = /[^\d.]/.test(host) && !host.includes(":");
    const options = {
      host,
      port: Number(port || 6379),
      db: Number(pathname.slice(1)),
      username: decodeURIComponent(username) || undefined,
      password: decodeURIComponent(password) || undefined,
      tls: protocol === "rediss:" ? { servername: isName ? host : undefined } : undefined,
    };
    return { name: `${hostname}:${options.port}`, options };
  } catch {
    // The text is not repeated: it may hold a password.
    throw new UsageError(
      "expected a Redis URL: [USER][:PASSWORD@]HOST[:PORT][/DB] after redis:// or, for TLS, rediss://, with a password's # / ? % written as %23 %2F %3F %25",
    );
  }
}
