"""Makes a level by the steps of the guide, and exports it to the path after `--`."""

import math
import sys

import bpy
import numpy

# Blender 3.4's exporter uses a name that later versions of NumPy have dropped.
numpy.bool = bool

bpy.ops.wm.read_factory_settings(use_empty=True)


def add(make, name, **where):
    make(**where)
    bpy.context.object.name = name
    return bpy.context.object


def new_property(item, key):
    """As the New button does, and then the gear's field for the name."""
    bpy.context.view_layer.objects.active = item
    bpy.ops.wm.properties_add(data_path="object")
    value, limits = item["prop"], item.id_properties_ui("prop").as_dict()
    del item["prop"]
    item[key] = value
    item.id_properties_ui(key).update(min=limits["min"], max=limits["max"])


def type_in(item, key, number):
    """As the field does, which keeps to the property's limits."""
    item[key] = float(min(number, item.id_properties_ui(key).as_dict()["max"]))


hill = add(bpy.ops.mesh.primitive_plane_add, "Hill", size=40, rotation=(0, -math.radians(30), 0))
hill["align_surface"] = True
water = add(bpy.ops.mesh.primitive_plane_add, "Water", size=40, location=(0, 0, 0.5))
water["align_surface"] = False
water.parent = hill
water.matrix_parent_inverse = hill.matrix_world.inverted()

capped, lifted, text, on_data = (
    add(bpy.ops.mesh.primitive_cone_add, name, location=(0, 3 * row, 0))
    for row, name in enumerate(["Capped", "Lifted", "Text", "OnData"])
)
new_property(capped, "align")
type_in(capped, "align", 30)
new_property(lifted, "align")
lifted.id_properties_ui("align").update(max=100)
type_in(lifted, "align", 30)
text["align"] = "30%"
on_data.data["align"] = 60

bpy.ops.export_scene.gltf(filepath=sys.argv[-1], export_extras=True)
