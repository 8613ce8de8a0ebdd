import { TrendingUp } from "lucide-react";
import type { ReactNode } from "react";
import { EmptyState, Loaded } from "../../kit/states";
import { isFailing } from "../../providers/health";
import type { PanelBodyProps } from "../body-props";
import { ScrollingList } from "../scrolling-list";
import { QuoteRow } from "./quote-row";
import { useTicker } from "./use-ticker";

export function TickerPanel({ display, providers, empty }: PanelBodyProps): ReactNode {
  const { query, quotes } = useTicker(display, providers);
  return (
    <Loaded queries={[query]}>
      {quotes.length > 0 ? (
        <ScrollingList label={`Series in ${display.name}`}>
          {quotes.map((quote) => (
            <li key={`${quote.providerId} ${quote.series}`}>
              <QuoteRow quote={quote} />
            </li>
          ))}
        </ScrollingList>
      ) : providers.length === 0 || providers.some(isFailing) ? (
        empty
      ) : (
        <EmptyState icon={TrendingUp} title="No series yet">
          A ticker shows items that measure something over time, such as a price or a temperature.
        </EmptyState>
      )}
    </Loaded>
  );
}
