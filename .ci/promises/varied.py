"""Writes a small network with the kinds of layer that models/ lacks to the path given."""
import sys

import numpy
from onnx import TensorProto, helper, numpy_helper, save

random = numpy.random.default_rng(0)
shapes = {"filters": (4, 2, 3, 3), "residual": (4, 4, 3, 3), "first": (36, 8), "second": (8, 3)}
weights = [numpy_helper.from_array(random.uniform(-0.4, 0.4, shape).astype("float32"), name) for name, shape in shapes.items()]
nodes = [
    helper.make_node("Conv", ["x", "filters"], ["a"], pads=[1, 1, 1, 1]),
    helper.make_node("LeakyRelu", ["a"], ["b"], alpha=0.1),
    helper.make_node("Conv", ["b", "residual"], ["c"], pads=[1, 1, 1, 1]),
    helper.make_node("Add", ["b", "c"], ["d"]),
    helper.make_node("MaxPool", ["d"], ["e"], kernel_shape=[2, 2], strides=[2, 2]),
    helper.make_node("Flatten", ["e"], ["f"]),
    helper.make_node("MatMul", ["f", "first"], ["g"]),
    helper.make_node("Tanh", ["g"], ["h"]),
    helper.make_node("MatMul", ["h", "second"], ["i"]),
    helper.make_node("Sigmoid", ["i"], ["y"]),
]
inputs = [helper.make_tensor_value_info("x", TensorProto.FLOAT, [1, 2, 6, 6])]
outputs = [helper.make_tensor_value_info("y", TensorProto.FLOAT, [1, 3])]
graph = helper.make_graph(nodes, "varied", inputs, outputs, weights)
save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)]), sys.argv[1])
