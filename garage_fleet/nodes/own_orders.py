"""The manager's orders, for a node that keeps the whole fleet."""

from collections.abc import Callable
from typing import Any

from garage_fleet.nodes import topics
from garage_fleet.nodes.base import GarageNode


def follow_orders(node: GarageNode, site: str, callback: Callable[[Any], None]) -> None:
    """Pass on the orders of the first manager heard on this site, and of its restarts.

    A second manager has another idea of the fleet, and must not move or remove a shuttle.
    """
    founded: int | None = None

    def on_orders(orders: Any) -> None:
        nonlocal founded
        if orders.site != site:
            return
        if founded in (None, orders.founded):
            founded = orders.founded
            callback(orders)
        else:
            node.warn_once("ignoring the orders of a manager with another journal")

    node.listen(topics.ORDERS, on_orders)
