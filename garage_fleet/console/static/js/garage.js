// One status of the garage, indexed for the views.

export const isOpen = (request) => ["queued", "moving", "waiting"].includes(request.state);
export const isDown = (shuttle) => ["faulted", "silent"].includes(shuttle.state);
export const sameCell = (a, b) => a[0] === b[0] && a[1] === b[1];

const fold = (id) => id.normalize("NFKC").toLowerCase().trim();

export class Garage {
  constructor(layout, status) {
    this.layout = layout;
    this.status = status;
    this.open = status.requests.filter(isOpen);
    this.ended = status.requests.filter((request) => !isOpen(request));
    const vehicles = new Map(status.vehicles.map((vehicle) => [vehicle.shuttle, vehicle]));
    const requests = new Map(this.open.map((request) => [request.shuttle, request]));
    /** By id, each with the `vehicle` that it carries and the `request` that it serves, if any. */
    this.shuttles = new Map(
      status.shuttles.map((it) => [
        it.id,
        { ...it, vehicle: vehicles.get(it.id), request: requests.get(it.id) },
      ]),
    );
  }

  shuttleOn(cell) {
    return [...this.shuttles.values()].find((shuttle) => sameCell(shuttle.cell, cell));
  }

  portOn(cell) {
    return Object.keys(this.layout.ports).find((name) => sameCell(this.layout.ports[name], cell));
  }

  /** Return the shuttles of the vehicle or shuttle with this id, or else with ids that hold it. */
  find(text) {
    const wanted = fold(text);
    const all = [...this.shuttles.values()];
    const vehicleOf = (shuttle) => fold(shuttle.vehicle?.id ?? "");
    const exact =
      all.find((it) => vehicleOf(it) === wanted) ?? all.find((it) => fold(it.id) === wanted);
    return exact ? [exact] : all.filter((it) => vehicleOf(it).includes(wanted));
  }
}
