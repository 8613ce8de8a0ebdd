import { defineProvider } from "information-aggregator/core";
import { collect } from "./collect";
import { type StocksState, settings } from "./settings";

export default defineProvider<typeof settings, StocksState>({
  id: "stocks",
  name: "Stock quotes",
  version: "1.0.0",
  description: "Keeps a price history of your symbols from Finnhub, for the ticker and the chart.",
  mode: "scheduled",
  schedule: "5m",
  previews: true,
  reportsProgress: true,
  config: settings,
  collect,
});
