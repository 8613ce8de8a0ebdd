import type { ReactNode } from "react";

const CONTEXT = 40;

type SyntaxFaultProps = { filter: string; reason: string; position: number };

/** The filter around its fault, with the word or sign at fault marked. */
export function SyntaxFault({ filter, reason, position }: SyntaxFaultProps): ReactNode {
  const [culprit = " "] = /^([\p{L}\p{N}][\p{L}\p{N}-]{0,30}|.)/u.exec(filter.slice(position)) ?? [];
  const end = position + culprit.length;
  return (
    <div role="alert" className="m-auto space-y-2 p-4 text-center">
      <code className="wrap-anywhere block whitespace-pre-wrap text-base">
        {position > CONTEXT && "…"}
        {filter.slice(Math.max(0, position - CONTEXT), position)}
        <mark className="rounded-sm bg-bad-solid px-px py-0.5 text-white">{culprit}</mark>
        {filter.slice(end, end + CONTEXT)}
        {filter.length > end + CONTEXT && "…"}
      </code>
      <p className="wrap-anywhere text-bad">
        {reason} <span className="whitespace-nowrap text-muted">(character {position + 1})</span>
      </p>
    </div>
  );
}
