"""Taking released moves back, and returning the shuttles to the plan afterwards."""
