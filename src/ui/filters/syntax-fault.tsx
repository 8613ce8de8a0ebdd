import type { ReactNode } from "react";

const ERROR_CONTEXT_CHARS = 40;

type FilterErrorProps = { filter: string; reason: string; position: number };

/** The filter around its fault, with the word or sign at fault marked. */
export function FilterError({ filter, reason, position }: FilterErrorProps): ReactNode {
  const [badToken = " "] = /^([\p{L}\p{N}][\p{L}\p{N}-]{0,30}|.)/u.exec(filter.slice(position)) ?? [];
  const end = position + badToken.length;
  return (
    <div role="alert" className="m-auto space-y-2 p-4 text-center">
      <code className="wrap-anywhere block whitespace-pre-wrap text-base">
        {position > ERROR_CONTEXT_CHARS && "…"}
        {filter.slice(Math.max(0, position - ERROR_CONTEXT_CHARS), position)}
        <mark className="rounded-sm bg-bad-solid px-px py-0.5 text-white">{badToken}</mark>
        {filter.slice(end, end + ERROR_CONTEXT_CHARS)}
        {filter.length > end + ERROR_CONTEXT_CHARS && "…"}
      </code>
      <p className="wrap-anywhere text-bad">
        {reason} <span className="whitespace-nowrap text-muted">(character {position + 1})</span>
      </p>
    </div>
  );
}
