export { handleHosted as GET } from "@/server/host/hosted";
