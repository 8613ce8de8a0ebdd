import { MonitorSmartphone } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import type { Display } from "@/server/api/types";
import { useDisplays, useMappings, usePlugins } from "../../api/lists";
import { DeliveryControls, DeliveryProblem } from "../../displays/display-details";
import { DisplayMenu } from "../../displays/display-menu";
import { Badge } from "../../kit/indicators";
import { Loaded } from "../../kit/states";
import { count } from "../../kit/text";
import { DeviceSetup, useThisDevice } from "../../push/device-setup";
import { SectionRow } from "./section";

export function DeviceSettings(): ReactNode {
  const plugins = usePlugins();
  const displays = useDisplays();
  const mappings = useMappings();
  const thisDevice = useThisDevice();
  const push = plugins.data?.find((plugin) => plugin.kind === "display" && plugin.role === "device");
  const devices = displays.data?.filter((display) => display.plugin === push?.id) ?? [];

  return (
    <Loaded queries={[plugins, displays, mappings]}>
      <DeviceSetup device={thisDevice} />
      {devices.length > 0 && (
        <ul aria-label="Devices" className="divide-y border-t">
          {devices.map((device) => (
            <DeviceRow
              key={device.id}
              device={device}
              current={device.id === thisDevice.display?.id}
              mappings={mappings.data?.filter(({ displayId }) => displayId === device.id).length ?? 0}
            />
          ))}
        </ul>
      )}
    </Loaded>
  );
}

function DeviceRow({ device, current, mappings }: { device: Display; current: boolean; mappings: number }): ReactNode {
  const besideName = (
    <>
      {current && <Badge tone="accent">This device</Badge>}
      <Link href="/mappings" prefetch={false} className="link ml-auto text-xs">
        {mappings > 0 ? count(mappings, "mapping") : "Needs a mapping"}
      </Link>
      <DisplayMenu display={device} />
    </>
  );
  return (
    <SectionRow icon={MonitorSmartphone} name={device.name} besideName={besideName}>
      <DeliveryControls display={device} />
      <DeliveryProblem display={device} />
    </SectionRow>
  );
}
