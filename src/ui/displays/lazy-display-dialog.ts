import dynamic from "next/dynamic";

/** Generated forms stay out of the first load. */
export const LazyDisplayDialog = dynamic(() => import("./display-dialog").then((module) => module.DisplayDialog), {
  ssr: false,
});
