// The sensor head, in millimetres. head.svg is the same head, cut from pipe. It has never been made.
// To print it:  openscad -D 'part="body"' -o head.stl head.scad
// Print it solid, in black ASA or PETG. PLA goes soft in the sun.

part = "assembly"; // "assembly", "body" or "diffuser"

plate_diameter = 110;
plate_thickness = 6;
screw_circle = 90;
screw_hole = 5.5; // for M5
cable_hole = 6;

diffuser_diameter = 20;
diffuser_thickness = 3;
diffuser_proud = 1; // its bare edge catches a low sun, most of which its face reflects

// Four tubes stand on the plate, one inside another: outer diameter, wall, height.
spacer = [16, 1.5, 14]; // carries the photodiode's disc
seat = [20, 1.5, 22]; // carries the diffuser
collar = [25, 1.9, seat[2] + diffuser_thickness - diffuser_proud];
rim = [50, 2, seat[2] + diffuser_thickness]; // level with the diffuser, so that the horizon is dark
drain = [6, 3]; // width and height

$fn = 60;

module tube(size) {
    difference() {
        cylinder(d = size[0], h = size[2]);
        translate([0, 0, -1]) cylinder(d = size[0] - 2 * size[1], h = size[2] + 2);
    }
}

module three_times(from) {
    for (angle = [from : 120 : from + 240]) rotate(angle) children();
}

module plate() {
    translate([0, 0, -plate_thickness]) difference() {
        cylinder(d = plate_diameter, h = plate_thickness);
        translate([0, 0, -1]) {
            cylinder(d = cable_hole, h = plate_thickness + 2);
            three_times(0) translate([screw_circle / 2, 0, 0]) cylinder(d = screw_hole, h = plate_thickness + 2);
        }
    }
}

module body() {
    plate();
    tube(spacer);
    tube(seat);
    tube(collar);
    difference() {
        tube(rim);
        three_times(60) translate([0, -drain[0] / 2, -1]) cube([rim[0], drain[0], drain[1] + 1]);
    }
}

module diffuser() {
    translate([0, 0, seat[2]]) cylinder(d = diffuser_diameter, h = diffuser_thickness);
}

module seal() {
    translate([0, 0, seat[2]]) difference() {
        cylinder(d = collar[0] - 2 * collar[1], h = collar[2] - seat[2]);
        translate([0, 0, -1]) cylinder(d = diffuser_diameter, h = diffuser_thickness + 2);
    }
}

module photodiode_on_its_disc() {
    translate([0, 0, spacer[2]]) cylinder(d = spacer[0], h = 1.6);
    translate([-2.7, -2.15, spacer[2] + 1.6]) cube([5.4, 4.3, 2.4]);
}

// A nut above the plate and one below it set the height of each corner.
module levelling_screws() {
    three_times(0) translate([screw_circle / 2, 0, 0]) {
        translate([0, 0, -26]) cylinder(d = 5, h = 40);
        for (z = [0, -plate_thickness - 4]) translate([0, 0, z]) cylinder(d = 9, h = 4, $fn = 6);
    }
}

if (part == "body" || part == "assembly") color("dimgray") body();
if (part == "diffuser" || part == "assembly") color("white") diffuser();
if (part == "assembly") {
    color("black") seal();
    color("peru") photodiode_on_its_disc();
    color("silver") levelling_screws();
}
