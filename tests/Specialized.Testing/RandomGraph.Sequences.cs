namespace Specialized.Testing;

// The steps that read the current tensor as a sequence.
internal sealed partial class RandomGraph
{
    private void Attend()
    {
        if (_onnx.Opset < 23)
        {
            return;
        }

        var (batch, shared) = (Between(1, 2), Between(1, 2));
        var heads = shared * Between(1, 2);
        var (queries, keys) = (Between(1, 3), Between(1, 4));
        var (depth, width) = (Between(1, 3), Between(1, 3));
        var isFlat = Chance(0.5);
        int[] Shape(int count, int length, int features) =>
            isFlat ? [batch, length, count * features] : [batch, count, length, features];

        var mask = Between(0, 3) switch
        {
            0 => Weights([queries, keys], 1),
            1 => _onnx.Initializer([queries, keys], ElementType.Bool, tensor =>
                tensor.Bytes(9, [.. Enumerable.Range(0, queries * keys)
                    .Select(at => (byte)(at % keys == 0 ? 1 : Between(0, 1)))])),
            _ => "",
        };
        string[] inputs =
        [
            Projected(Shape(heads, queries, depth)),
            Projected(Shape(shared, keys, depth)),
            Projected(Shape(shared, keys, width)),
            mask,
        ];
        (string, object)[] attributes =
        [
            .. isFlat ? [("q_num_heads", heads), ("kv_num_heads", shared)] : Array.Empty<(string, object)>(),
            .. Maybe(("scale", 0.8f), mask == "" && Chance(0.5) ? ("softcap", (object)0.7f) : ("is_causal", 1)),
        ];
        Become(_onnx.Node("Attention", inputs, attributes), Shape(heads, queries, width));
    }

    private void Recur()
    {
        var (op, gates, functions) = Pick(("RNN", 1, 1), ("GRU", 3, 2), ("LSTM", 4, 3));
        var direction = Pick("forward", "reverse", "bidirectional");
        var directions = direction == "bidirectional" ? 2 : 1;
        var (length, batch) = (Between(1, 3), Between(1, 2));
        var (features, width) = (Between(1, 3), Between(1, 3));
        int[] state = [directions, batch, width];
        string Initial() => Between(0, 2) switch { 0 => "", 1 => Weights(state, 1), _ => Projected(state) };

        string[] inputs =
        [
            Projected(length, batch, features),
            Weights([directions, gates * width, features], 1),
            Weights([directions, gates * width, width], 1),
            Chance(0.7) ? Weights([directions, 2 * gates * width], 1) : "",
            Chance(0.3) ? Cast(_onnx.List([.. Enumerable.Repeat(length, batch)]), ElementType.Int32) : "",
            Initial(),
            .. op == "LSTM"
                ? [Initial(), Chance(0.3) ? Weights([directions, 3 * width], 1) : ""]
                : Array.Empty<string>(),
        ];
        List<(string, object)> attributes =
            [("hidden_size", width), ("direction", direction), .. Maybe(("clip", 0.9f))];
        attributes.AddRange(op == "RNN" ? [] : Maybe((op == "GRU" ? "linear_before_reset" : "input_forget", 1)));
        if (Chance(0.4))
        {
            var places = Enumerable.Range(0, functions * directions).ToList();

            // ONNX Runtime's RNN gives every function a parameter, and its GRU and LSTM only those that take one.
            string[] choices = op == "RNN" || Chance(0.5)
                ? ["HardSigmoid", "ScaledTanh", "Affine"]
                : ["Relu", "Softsign", "LeakyRelu", "Elu"];
            attributes.Add(
                ("activations", places.Select(_ => Pick(choices)).ToArray()));
            attributes.Add(("activation_alpha", places.Select(at => 0.3f + at / 10f).ToArray()));
            attributes.Add(("activation_beta", places.Select(at => 0.6f - at / 10f).ToArray()));
        }

        string[] outputs = [.. Enumerable.Range(0, op == "LSTM" ? 3 : 2).Select(_ => _onnx.NewName())];
        var chosen = Between(0, outputs.Length - 1);
        Become(_onnx.NamedNode(op, inputs, outputs, [.. attributes])[chosen], chosen == 0 ? [length, .. state] : state);
    }
}
