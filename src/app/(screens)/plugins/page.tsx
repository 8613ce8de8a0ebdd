import type { Metadata } from "next";

export { PluginsScreen as default } from "@/ui/screens/plugins/plugins-screen";

export const metadata: Metadata = { title: "Plugins" };
