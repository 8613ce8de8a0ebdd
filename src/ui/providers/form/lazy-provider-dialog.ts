import dynamic from "next/dynamic";

/** Generated forms and the cron reader stay out of the first load. */
export const LazyProviderDialog = dynamic(() => import("./provider-dialog").then((module) => module.ProviderDialog), {
  ssr: false,
});
