import type { Session } from "./session.ts";

/** Makes a function that builds its value once for each sync, however many parts of that sync ask for it. */
export function perSession<Value extends object>(
  build: (session: Session) => Value,
): (session: Session) => Value {
  const values = new WeakMap<Session, Value>();
  return (session) => {
    const value = values.get(session) ?? build(session);
    values.set(session, value);
    return value;
  };
}
