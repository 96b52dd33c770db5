import { hasCode, MillraceError, type MillraceErrorCode } from "../../client/index.ts";

/** A failure, in the words that the page shows. */
export interface Fault {
  code: MillraceErrorCode | undefined;
  message: string;
  field: string | undefined;
}

export function toFault(error: unknown): Fault {
  if (error instanceof MillraceError) return { code: error.code, message: error.message, field: error.field };
  return { code: undefined, message: error instanceof Error ? error.message : String(error), field: undefined };
}

/** For a call that only reads, where "it may have taken effect" would alarm for nothing. */
export function whyNotLoaded(error: unknown): string {
  const unanswered = hasCode(error, "outcome_unknown", "unreachable") && error.status === undefined;
  return unanswered ? "The server does not answer. Check that it runs, and your connection." : toFault(error).message;
}

export function badField(field: string, message: string): MillraceError {
  return new MillraceError("invalid", message, { field });
}

/** Gives the errors of these codes the field that they are about. */
export function blame(fields: Partial<Record<MillraceErrorCode, string>>): (error: unknown) => never {
  return (error) => {
    const { code, message, field } = toFault(error);
    const blamed = code && fields[code];
    throw blamed && field === undefined ? badField(blamed, message) : error;
  };
}
