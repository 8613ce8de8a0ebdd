import { useMutation, useQuery } from "@tanstack/react-query";
import type { Display } from "@/server/api/types";
import { queryClient } from "../api/client";
import { refreshLists, useDisplays } from "../api/lists";
import { type EnableResult, enableDevice } from "./enable-device";
import { pushUnavailableReason, type UnavailableReason } from "./obstacle";
import { isThisDevice, loadDevice } from "./this-device";
import { readSupport, usePushSupport } from "./use-push-support";

export type ThisDeviceState = {
  /** The display that this browser is. */
  display: Display | undefined;
  unavailableReason: UnavailableReason | undefined;
  error: unknown;
  enabling: boolean;
  enable(): void;
};

export function useThisDevice(): ThisDeviceState {
  const support = usePushSupport();
  const remembered = useQuery({ queryKey: ["push", "device"], queryFn: loadDevice }).data;
  const attempt = useMutation({
    mutationFn: async (): Promise<EnableResult> => (pushUnavailableReason(readSupport()) ? {} : enableDevice()),
    onSettled: () => Promise.all([queryClient.invalidateQueries({ queryKey: ["push"] }), refreshLists(["displays"])]),
  });
  return {
    display: useDisplays().data?.find((display) => isThisDevice(display, remembered)),
    unavailableReason: support && pushUnavailableReason(support, attempt.data?.failure),
    error: attempt.error,
    enabling: attempt.isPending,
    enable: () => attempt.mutate(),
  };
}
