/** Backing out of a question ends the action without a message. */
export function answered<T>(answer: T | undefined | ""): T {
  if (answer === undefined || answer === "") throw new DOMException("Cancelled", "AbortError");
  return answer;
}
