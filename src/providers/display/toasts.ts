// This file is only the manifest. The app's own screens show the toasts.
import { defineDisplay } from "information-aggregator/core";

export default defineDisplay({
  id: "toasts",
  name: "Toasts",
  version: "1.0.0",
  description: "A brief notice in the corner while the app is open, in one tab only.",
  alerts: true,
  summarises: true,
  role: "toasts",
});
