"""Retrieve a vehicle with plain rclpy: call a service, follow the status, and confirm.

    garage-fleet up testbed --speed 5
    python examples/call_services.py car3

`garage_fleet.api.connect` does all this for you, and repeats calls that get no answer.
"""

import sys

import rclpy
from rclpy.qos import DurabilityPolicy, QoSProfile

from garage_fleet.msg import Request, Status
from garage_fleet.srv import RequestById, Retrieve

TIMEOUT = 60.0  # Seconds. Without one, a call to a garage that has gone would wait for ever.


def call(node, client, request):
    if not client.wait_for_service(TIMEOUT):
        sys.exit(f"no garage offers {client.srv_name}")
    future = client.call_async(request)
    rclpy.spin_until_future_complete(node, future, timeout_sec=TIMEOUT)
    if not future.done():
        sys.exit(f"{client.srv_name} did not answer")
    if future.result().error_code:
        sys.exit(future.result().error_msg)
    return future.result()


def main():
    rclpy.init()
    node = rclpy.create_node("kiosk", namespace="/garage")
    retrieve = node.create_client(Retrieve, "retrieve")
    confirm = node.create_client(RequestById, "confirm")
    requests = {}
    node.create_subscription(
        Status,
        "status",
        lambda status: requests.update((request.id, request) for request in status.requests),
        QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL),
    )

    request_id = call(node, retrieve, Retrieve.Request(vehicle_id=sys.argv[1])).request_id
    on_its_way = (Request.STATE_QUEUED, Request.STATE_MOVING)
    while request_id not in requests or requests[request_id].state in on_its_way:
        rclpy.spin_once(node, timeout_sec=1.0)

    request = call(node, confirm, RequestById.Request(id=request_id)).request
    print(f"{request.vehicle} has left by {request.port}")


if __name__ == "__main__":
    main()
