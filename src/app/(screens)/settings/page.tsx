import type { Metadata } from "next";

export { SettingsScreen as default } from "@/ui/screens/settings/settings-screen";

export const metadata: Metadata = { title: "Settings" };
