import { Failure } from "../../../base/failure.ts";
import type { RepositoryName } from "../../../review/model/pull-request.ts";

/** Thrown when the folder is no clone of the PR's repository. */
export class NoClone extends Failure {
  constructor(readonly repository: RepositoryName) {
    super("usage", "That PR is in another repository; start from a clone of it.");
  }
}
