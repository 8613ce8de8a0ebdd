import { labelFor } from "../../kit/label-for";

/** What a chart measures, in words. A field called `value` does not say, and leaves that to the panel's name. */
export function headingOf(field: string | undefined): string | undefined {
  return field && field !== "value" ? labelFor(field) : undefined;
}
