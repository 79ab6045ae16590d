namespace Specialized.Formats;

/// <summary>Lowers the nodes that the outputs depend on, in order, to a <see cref="Graph"/>.</summary>
internal sealed class OnnxLowering
{
    private readonly string _file;
    private readonly OnnxModel _model;
    private readonly Dictionary<string, OnnxTensor> _initializers = [];
    private readonly Dictionary<string, Tensor> _tensors = [];
    private readonly Dictionary<string, int> _readers = [];
    private readonly HashSet<string> _needed;
    private readonly List<string> _notes = [];
    private readonly TensorInfo[] _inputs;
    private readonly GraphBuilder _builder;
    private readonly TensorDecoder _decoder;

    private OnnxLowering(string file, OnnxModel model, Func<string, byte[]?>? externalData, HashSet<string> needed)
    {
        _file = file;
        _model = model;
        _needed = needed;
        foreach (var initializer in model.Initializers)
        {
            NodeContext.Require(
                !_initializers.ContainsKey(initializer.Name), $"two initialisers are named {InputFile.Quote(initializer.Name)}");
            _initializers[initializer.Name] = initializer;
        }

        // An input that nothing reads keeps its place in the numbering, if it can have one.
        var inputs = model.Inputs.FindAll(
            input => !_initializers.ContainsKey(input.Name) && (needed.Contains(input.Name) || IsCountable(input)));
        _inputs = [.. inputs.Select(input => At($"input {InputFile.Quote(input.Name)}", () => Describe(input)))];
        var count = _inputs.Sum(input => (long)input.Size);
        NodeContext.Require(count is > 0 and <= Limits.Neurons, $"the network has {count} inputs, and takes from 1 to {Limits.Neurons}");
        _builder = new GraphBuilder((int)count);
        _decoder = new TensorDecoder(file, externalData, _builder);
        for (int index = 0, start = 0; index < _inputs.Length; start += _inputs[index++].Size)
        {
            var (name, shape, _) = _inputs[index];
            NodeContext.Require(!_tensors.ContainsKey(name), $"two inputs are named {InputFile.Quote(name)}");
            _builder.Spend(count);
            _tensors[name] = new Tensor(
                shape, _builder.Select(_builder.Input, MapAlgebra.Indices(_inputs[index].Size, start)), inputs[index].Type);
        }
    }

    public static Graph Lower(string file, OnnxModel model, Func<string, byte[]?>? externalData, NetworkReadOptions options)
    {
        try
        {
            var outputs = ChosenOutputs.Of(model, options);
            string[] wanted = [.. outputs.Where(name => options.LowersBlanks || !options.Blanks.Any(blank => blank.Name == name))];
            HashSet<string> given = [.. model.Inputs.Select(input => input.Name), .. model.Initializers.Select(tensor => tensor.Name)];
            var nodes = LocalFunctions.Inline(file, model, wanted, given);
            UnsupportedOperators.Refuse(file, nodes);
            var lowering = new OnnxLowering(file, model, externalData, [.. nodes.SelectMany(node => node.Inputs), .. wanted]);
            lowering.LowerNodes(nodes, wanted);
            return lowering.Finish(outputs, options.Blanks);
        }
        catch (LoweringException error)
        {
            throw new InputException(file, null, error.Message);
        }
    }

    private static bool IsCountable(OnnxValue input) =>
        input.Type.Width() > 0 && input.Extents is { } extents && extents.FindAll(extent => extent == 0).Count <= 1;

    private void LowerNodes(List<OnnxNode> nodes, string[] wanted)
    {
        foreach (var name in nodes.Where(node => node.Operator is not ("Shape" or "Size")).SelectMany(node => node.Inputs).Concat(wanted))
        {
            _readers[name] = Readers(name) + 1;
        }

        foreach (var node in nodes)
        {
            At(node.Place, () => LowerNode(node));
        }
    }

    private Graph Finish(string[] wanted, TensorInfo[] blanks)
    {
        TensorInfo? Blank(string name) => Array.Find(blanks, blank => blank.Name == name);
        Tensor Zeros(int[] shape) => new(shape, Affine.Constant(Shapes.Size(shape, Limits.Neurons), _ => 0), ElementType.Undefined);
        var outputs = Array.ConvertAll(wanted, name => Blank(name) is { } blank ? Zeros(blank.Shape) : Find(name));
        var endsInSoftmax = outputs.Length == 1 && outputs[0].IsSoftmax;
        outputs = endsInSoftmax ? outputs : Array.ConvertAll(outputs, output => output.Explicit(_builder));
        NodeContext.Require(!outputs.Any(output => output.IsLoneInfinity || output.MinusInfinities is not null), "an output is infinite");
        if (_model.Opset > OnnxOperators.NewestOpset)
        {
            _notes.Add($"The file uses operator set {_model.Opset}, and is read as operator set {OnnxOperators.NewestOpset}.");
        }

        _builder.Name = wanted[0];
        return _builder.Build(_builder.Concatenate(Array.ConvertAll(outputs, output => output.Flat(_builder)))) with
        {
            Inputs = _inputs,
            Outputs = [.. wanted.Zip(outputs, (name, output) => Blank(name) ?? new TensorInfo(name, output.Shape, output.Type.Text()))],
            EndsInSoftmax = endsInSoftmax,
            Notes = [.. _notes],
        };
    }

    private Tensor[] LowerNode(OnnxNode node)
    {
        _builder.Name = node.Name.Length > 0 ? node.Name : node.Outputs[0];
        var inputs = node.Inputs.ConvertAll(name => name.Length == 0 ? null : Find(name));
        _builder.Spend(inputs.Sum(input => input is null || input.IsConstant ? 0L : input.Size));
        var context = new NodeContext(node, [.. inputs], node.Opset ?? _model.Opset, _builder, _decoder) { Needed = _needed };
        var results = OnnxOperators.Lower(context);
        for (var index = 0; index < node.Outputs.Count; index++)
        {
            var name = node.Outputs[index];
            if (index < results.Length)
            {
                // Operators read a constant's values directly, and a product with zero can leave one transposed.
                var result = results[index];
                result = result is { IsConstant: true, Order: not null }
                    ? result with { Values = result.Flat(_builder), Order = null }
                    : result;
                _tensors[name] = Readers(name) > 1 ? result with { Values = _builder.Share(result.Values), BeforeRelu = null } : result;
            }
            else if (name.Length > 0 && _needed.Contains(name))
            {
                throw new LoweringException($"its output {InputFile.Quote(name)} is not supported");
            }
        }

        return results;
    }

    private int Readers(string name) => _readers.TryGetValue(name, out var count) ? count : 0;

    private Tensor Find(string name) =>
        _tensors.TryGetValue(name, out var tensor) ? tensor : _tensors[name] = _decoder.Decode(_initializers[name]);

    private TensorInfo Describe(OnnxValue input)
    {
        NodeContext.Require(
            input.Type.IsFloat() || !_needed.Contains(input.Name),
            $"its element type is {input.Type.Text()}, and only floating-point inputs are supported");
        var extents = input.Extents ?? throw new LoweringException("it has no shape; export the network with a fixed input shape");
        var open = extents.FindAll(extent => extent == 0).Count;
        NodeContext.Require(open <= 1, "more than one of its extents is left open; export the network with a fixed input shape");
        if (open == 1 && extents[0] > 0)
        {
            _notes.Add($"The open extent of the input {InputFile.Quote(input.Name)} is taken as 1.");
        }

        var shape = Array.ConvertAll(extents.ToArray(), extent => Math.Max(extent, 1));
        Shapes.Size(shape, Limits.Neurons);
        return new TensorInfo(input.Name, shape, input.Type.Text());
    }

    private T At<T>(string place, Func<T> step)
    {
        try
        {
            return step();
        }
        catch (LoweringException error)
        {
            throw new InputException(_file, place, error.Message);
        }
    }
}
