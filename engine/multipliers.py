"""A scenario's across-the-board changes, as for a surge or a war."""

from dataclasses import dataclass, replace

from engine.fleet import Fleet
from engine.parameters import Parameters


@dataclass(frozen=True)
class Multipliers:
    operating_hours: float
    failure_rates: float
    prices: float
    transport_times: float

    def on_fleet(self, fleet: Fleet) -> Fleet:
        sites, deployed = fleet.sites, fleet.deployments
        return replace(
            fleet.at_prices(self.prices, self.prices, self.prices),
            deployments=replace(deployed, use_per_month=deployed.use_per_month * self.operating_hours),
            fits=replace(fleet.fits, failures_per_use=fleet.fits.failures_per_use * self.failure_rates),
            sites=replace(
                sites,
                order_ship_days=sites.order_ship_days * self.transport_times,
                expedited_ship_hours=sites.expedited_ship_hours * self.transport_times,
            ),
        )

    def on_parameters(self, parameters: Parameters) -> Parameters:
        upkeep = parameters.maintenance
        return replace(
            parameters,
            maintenance=replace(upkeep, hub_expedited_hours=upkeep.hub_expedited_hours * self.transport_times),
        )
