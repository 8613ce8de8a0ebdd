"use client";

export { CrashedScreen as default } from "@/ui/shell/crashed-screen";
