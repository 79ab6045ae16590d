using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>One direction of an RNN, GRU or LSTM node. Gates that share a function share a layer.</summary>
internal sealed class RecurrentCell
{
    private readonly NodeContext _node;
    private readonly GraphBuilder _builder;
    private readonly Func<Affine, Affine>[] _functions;
    private readonly int _gates;
    private readonly Tensor _inputWeights;
    private readonly Tensor _stateWeights;
    private readonly Tensor? _biases;
    private readonly Tensor? _peepholes;

    private RecurrentCell(NodeContext node, int direction, int directions, int features, Func<Affine, Affine>[] functions)
    {
        _node = node;
        _builder = node.Builder;
        _functions = functions;
        _gates = node.Operator switch { "LSTM" => 4, "GRU" => 3, _ => 1 };
        Width = node.Input(2) is { Rank: 3, Size: > 0 } given ? given.Shape[2] : 0;
        Require(
            Width > 0 && node.Integer("hidden_size", Width) == Width,
            "its recurrent weights do not fit its 'hidden_size'");
        _inputWeights = Parameter(1, _gates * Width, features);
        _stateWeights = Parameter(2, _gates * Width, Width);
        _biases = node.Has(3) ? Parameter(3, 2 * _gates * Width) : null;
        _peepholes = node.Has(7) ? Parameter(7, 3 * Width) : null;

        Tensor Parameter(int input, params int[] shape)
        {
            var tensor = node.Input(input);
            int[] expected = [directions, .. shape];
            Require(
                tensor.Shape.SequenceEqual(expected),
                $"its input {input + 1} has the shape {Shapes.Text(tensor.Shape)}, not {Shapes.Text(expected)}");
            return tensor.Row(_builder, direction);
        }
    }

    public int Width { get; }

    public static RecurrentCell[] Read(NodeContext node, int directions, int features)
    {
        string[] usual =
            node.Operator switch { "LSTM" => ["Sigmoid", "Tanh", "Tanh"], "GRU" => ["Sigmoid", "Tanh"], _ => ["Tanh"] };
        var names = node.Attribute("activations")?.Texts ?? [.. usual, .. usual];
        Require(names.Count >= directions * usual.Length, "it lists too few activations");
        var alphas = new Queue<double>(node.Attribute("activation_alpha")?.Numbers ?? []);
        var betas = new Queue<double>(node.Attribute("activation_beta")?.Numbers ?? []);
        Require(alphas.Concat(betas).All(Rounded.IsFinite), "a parameter of its activations is not finite");
        var functions = names.ConvertAll(name => Function(node.Builder, name, alphas, betas));
        return Array.ConvertAll(MapAlgebra.Indices(directions), direction =>
            new RecurrentCell(node, direction, directions, features, [.. functions.Skip(direction * usual.Length)]));
    }

    /// <summary>The state after an input of the shape [batch, features].</summary>
    public State Step(Tensor x, State state) => _node.Operator switch
    {
        "LSTM" => Lstm(x, state),
        "GRU" => state with { Hidden = Gru(x, state.Hidden) },
        _ => state with { Hidden = _builder.Share(Gate(0, Sums(x, state.Hidden, gate: 0))) },
    };

    // Only a function that has a parameter takes one from the lists.
    private static Func<Affine, Affine> Function(GraphBuilder builder, string name, Queue<double> alphas, Queue<double> betas)
    {
        double Next(Queue<double> queue, double? usual) => queue.Count > 0 ? queue.Dequeue()
            : usual ?? throw new LoweringException($"its activation {InputFile.Quote(name)} needs its parameters");

        var (alpha, beta) = name switch
        {
            "LeakyRelu" => (Next(alphas, 0.01f), 0),
            "Elu" => (Next(alphas, 1), 0),
            "ThresholdedRelu" => (Next(alphas, 1), 0),
            "HardSigmoid" => (Next(alphas, 0.2f), Next(betas, 0.5)),
            "Affine" or "ScaledTanh" => (Next(alphas, null), Next(betas, null)),
            _ => (0.0, 0.0),
        };
        return name switch
        {
            "Relu" or "Sigmoid" or "Tanh" or "Softsign" or "Softplus" => x => builder.Activate(x, new Activation(name)),
            "LeakyRelu" => x => builder.Leak(x, _ => alpha),
            "Elu" => x => Curves.Elu(builder, x, alpha),
            "ThresholdedRelu" => x => Activations.ThresholdedRelu(builder, x, alpha),
            "HardSigmoid" => x => Activations.HardSigmoid(builder, x, alpha, beta),
            "Affine" => x => builder.Scale(x, _ => alpha).Plus(_ => beta),
            "ScaledTanh" =>
                x => builder.Scale(builder.Activate(builder.Scale(x, _ => beta), Activation.Tanh), _ => alpha),
            _ => throw new LoweringException($"its activation {InputFile.Quote(name)} is not supported"),
        };
    }

    // The gates are z, r, h, and H′ = h + z·(H − h).
    private Affine Gru(Tensor x, Affine hidden)
    {
        var gates = Gates(Sums(x, hidden, gate: 0), Sums(x, hidden, gate: 1));
        var (update, reset) = (gates[0], gates[1]);
        var recalled = _node.Integer("linear_before_reset", 0) != 0
            ? _builder.Multiply(reset, FromState(hidden, gate: 2))
            : FromState(_builder.Multiply(reset, hidden), gate: 2);
        var candidate = _builder.Share(Gate(1, _builder.Add(FromInput(x, gate: 2), recalled)));
        return _builder.Share(_builder.Add(candidate, _builder.Multiply(update, _builder.Subtract(hidden, candidate))));
    }

    // The gates are i, o, f, c, and C′ = f·C + i·c, H′ = o·h(C′).
    private State Lstm(Tensor x, State state)
    {
        Affine Peeping(int gate, Affine cell) => _peepholes is null
            ? Sums(x, state.Hidden, gate)
            : _builder.Add(
                Sums(x, state.Hidden, gate), _builder.Multiply(cell, ForEachItem(_peepholes, gate, cell.Size)));

        Affine[] sums = [Peeping(0, state.Cell), Peeping(2, state.Cell)];
        var gates = _peepholes is null ? Gates([.. sums, Sums(x, state.Hidden, gate: 1)]) : Gates(sums);
        var forget = _node.Integer("input_forget", 0) != 0 ? _builder.Not(gates[0]) : gates[1];
        var candidate = Gate(1, Sums(x, state.Hidden, gate: 3));
        var parts = state.Cell.IsConstant
            ? [_builder.Multiply(forget, state.Cell), _builder.Multiply(gates[0], candidate)]
            : Split(_builder.Multiply(Joined(forget, gates[0]), Joined(state.Cell, candidate)), 2);
        var cell = _builder.Share(_builder.Add(parts[0], parts[1]));
        var output = _peepholes is null ? gates[2] : Gate(0, Peeping(1, cell));
        return new State(_builder.Multiply(output, _functions[2](cell)), cell);
    }

    private Affine Gate(int function, Affine sums)
    {
        var limit = _node.Bound("clip", double.PositiveInfinity);
        return _functions[function](limit >= float.MaxValue ? sums : _builder.Clip(sums, _ => -limit, _ => limit));
    }

    private Affine[] Gates(params Affine[] sums) => Split(Gate(0, Joined(sums)), sums.Length);

    private Affine Joined(params Affine[] parts) => _builder.Concatenate(parts);

    private Affine[] Split(Affine x, int count) => Array.ConvertAll(
        MapAlgebra.Indices(count), part => _builder.Select(x, MapAlgebra.Indices(x.Size / count, part * (x.Size / count))));

    private Affine Sums(Tensor x, Affine hidden, int gate) => _builder.Add(FromInput(x, gate), FromState(hidden, gate));

    private Affine FromInput(Tensor x, int gate) => Dense(x, _inputWeights, gate, biasRow: gate);

    private Affine FromState(Affine hidden, int gate) =>
        Dense(
            new Tensor([hidden.Size / Width, Width], hidden, _stateWeights.Type),
            _stateWeights,
            gate,
            biasRow: _gates + gate);

    private Affine Dense(Tensor x, Tensor weights, int gate, int biasRow)
    {
        var matrix = weights.Reshaped([_gates, Width, weights.Shape[1]]).Row(_builder, gate);
        var product = MatrixProducts.Product(_node, x, matrix, transposeRight: true).Flat(_builder);
        return _biases is null ? product : _builder.Add(product, ForEachItem(_biases, biasRow, product.Size));
    }

    // One gate's part of a vector of parameters, repeated along the batch.
    private Affine ForEachItem(Tensor parameters, int row, int size) => parameters
        .Pick(_builder, [size], Array.ConvertAll(MapAlgebra.Indices(size), element => row * Width + element % Width))
        .Flat(_builder);

    /// <summary>Each is [batch, width], row-major. Only an LSTM changes the cell state.</summary>
    public sealed record State(Affine Hidden, Affine Cell);
}
