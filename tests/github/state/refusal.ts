export const TOKEN_DENIED = "Resource not accessible by personal access token";

/** GitHub saying no. `type` is the GraphQL error type, which REST turns into a status. */
export class Refusal extends Error {
  type: string;

  constructor(type: string, message: string) {
    super(message);
    this.type = type;
  }
}

export function refuse(message: string, type = "UNPROCESSABLE"): never {
  throw new Refusal(type, message);
}
