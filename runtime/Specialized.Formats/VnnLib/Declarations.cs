using System.Globalization;

namespace Specialized.Formats;

/// <summary>The variables of a property: X_0 and Y_0 in VNN-LIB 1.0, or the tensors of its networks in 2.0.</summary>
internal sealed class Declarations(Tokens tokens)
{
    private readonly Dictionary<string, Symbol> _tensors = [];
    private readonly List<NetworkDeclaration> _networks = [];

    // The line of each X_i and Y_i, by its key. Unlike names, keys hash in order and leave the collector nothing to move.
    private readonly Dictionary<int, int> _scalarLines = [];

    public int InputCount { get; private set; }

    public int OutputCount { get; private set; }

    public NetworkDeclaration? Network => _networks.Count == 0 ? null : NetworkDeclaration.Of([.. _networks]);

    /// <summary>Reads the rest of (declare-const X_0 Real) or (declare-fun X_0 () Real).</summary>
    public void ReadScalar(bool isFunction)
    {
        var name = tokens.Take();
        if (_networks.Count > 0)
        {
            throw MixedVersions();
        }

        if (ScalarNamed(name) is not { } variable)
        {
            throw tokens.Error(
                $"the variable {InputFile.Quote(name)} is not named as an input (X_0, X_1, ...) or an output (Y_0, Y_1, ...)");
        }

        if (isFunction)
        {
            tokens.Expect("(");
            tokens.Expect(")");
        }

        if (tokens.Take() is not ("Real" or "real") and var type)
        {
            throw tokens.Error($"{name} has the type {InputFile.Quote(type)}, and only Real is supported");
        }

        tokens.Expect(")");
        _scalarLines[variable.Key] = _scalarLines.ContainsKey(variable.Key) ? throw DeclaredTwice(name) : tokens.Line;
        (InputCount, OutputCount) = variable.IsOutput ? (InputCount, OutputCount + 1) : (InputCount + 1, OutputCount);
    }

    /// <summary>Reads the rest of (declare-network NAME ...).</summary>
    public void ReadNetwork()
    {
        if (_scalarLines.Count > 0)
        {
            throw MixedVersions();
        }

        var name = ReadName();
        if (_networks.Exists(earlier => earlier.Name == name))
        {
            throw DeclaredTwice(name);
        }

        NetworkDeclaration? equal = null, isomorphic = null;
        var (inputs, hidden, outputs) = (new List<TensorInfo>(), new List<HiddenNode>(), new List<TensorInfo>());
        while (!tokens.TryTake(")"))
        {
            tokens.Expect("(");
            switch (tokens.Take())
            {
                case "declare-input":
                    inputs.Add(ReadTensor());
                    break;
                case "declare-output":
                    outputs.Add(ReadTensor());
                    break;
                case "declare-hidden":
                    hidden.Add(new HiddenNode(ReadTensor(), ReadOnnxName()));
                    break;
                case "equal-to":
                    equal = ReadEarlierNetwork();
                    break;
                case "isomorphic-to":
                    isomorphic = ReadEarlierNetwork();
                    break;
                case var other:
                    throw tokens.Error($"expected declare-input, declare-hidden or declare-output, but found {InputFile.Quote(other)}");
            }

            tokens.Expect(")");
        }

        if (inputs.Count == 0 || outputs.Count == 0)
        {
            throw tokens.Error($"the network {InputFile.Quote(name)} needs at least one declare-input and one declare-output");
        }

        // Both run one graph, whose outputs include the hidden nodes.
        if (equal is not null && !hidden.Select(node => node.OnnxName).SequenceEqual(equal.Hidden.Select(node => node.OnnxName)))
        {
            throw tokens.Error($"{InputFile.Quote(name)} is equal to {InputFile.Quote(equal.Name)}, "
                + "so it must declare the same hidden nodes, in the same order");
        }

        InputCount = Number(inputs, Variable.Input(InputCount));
        OutputCount = Number(outputs.Concat(hidden.Select(node => node.Tensor)), Variable.Output(OutputCount));
        _networks.Add(new NetworkDeclaration(name, [.. inputs], [.. hidden], [.. outputs])
        {
            EqualTo = equal?.EqualTo ?? equal?.Name,
            IsomorphicTo = isomorphic?.Name,
        });
    }

    /// <summary>The variable that starts with the token <paramref name="name"/>; reads its indices.</summary>
    public Variable ReadVariable(string name)
    {
        var symbol = ScalarNamed(name) is { } scalar && _scalarLines.ContainsKey(scalar.Key) ? new Symbol(scalar, [])
            : _tensors.TryGetValue(name, out var tensor) ? tensor
            : throw tokens.Error($"{InputFile.Quote(name)} is not a declared variable");
        var indices = tokens.Current == "[" ? ReadIndices() : [];
        var offset = 0;
        var fits = indices.Length == symbol.Shape.Length;
        for (var axis = 0; fits && axis < indices.Length; axis++)
        {
            fits = indices[axis] < symbol.Shape[axis];
            offset = offset * symbol.Shape[axis] + indices[axis];
        }

        return fits
            ? symbol.First with { Index = symbol.First.Index + offset }
            : throw tokens.Error(
                $"{InputFile.Quote(name)} has the shape {Shapes.Text(symbol.Shape)}, and so no element {Shapes.Text(indices)}");
    }

    public bool IsFloat32(string name) => _tensors.TryGetValue(name, out var tensor) && tensor.IsFloat32;

    /// <summary>Checks, at the end of the file, that the variables are numbered without gaps.</summary>
    public void CheckComplete()
    {
        if (InputCount == 0)
        {
            throw new InputException(tokens.File, null, "the property declares no inputs");
        }

        foreach (var declared in _scalarLines)
        {
            var variable = Variable.FromKey(declared.Key);
            if (variable.Index >= (variable.IsOutput ? OutputCount : InputCount))
            {
                var prefix = variable.IsOutput ? "Y_" : "X_";
                var missing = Enumerable.Range(0, variable.Index)
                    .First(index => !_scalarLines.ContainsKey((variable with { Index = index }).Key));
                throw InputException.AtLine(
                    tokens.File, declared.Value, $"{prefix}{variable.Index} is declared, but {prefix}{missing} is not");
            }
        }
    }

    private static Variable? ScalarNamed(string name) =>
        name.Length >= 3 && name[0] is 'X' or 'Y' && name[1] == '_' && (name[2] != '0' || name.Length == 3)
            && TryParseIndex(name.Substring(2), out var index)
            ? new Variable(name[0] == 'Y', index)
            : null;

    private static bool TryParseIndex(string text, out int index) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out index);

    private NetworkDeclaration ReadEarlierNetwork()
    {
        var name = ReadName();
        return _networks.Find(earlier => earlier.Name == name)
            ?? throw tokens.Error($"{InputFile.Quote(name)} is not a network that is declared before this one");
    }

    /// <summary>Numbers the tensors' elements from a first variable on, and returns the next number.</summary>
    private int Number(IEnumerable<TensorInfo> tensors, Variable first)
    {
        var count = first.Index;
        foreach (var tensor in tensors)
        {
            _tensors[tensor.Name] = _tensors.ContainsKey(tensor.Name)
                ? throw DeclaredTwice(tensor.Name)
                : new Symbol(first with { Index = count }, tensor.Shape, tensor.ElementType == ElementTypeCheck.Float32);
            count += tensor.Size;
            if (count > Limits.Neurons)
            {
                throw tokens.Error($"the tensors have more than the limit of {Limits.Neurons} elements");
            }
        }

        return count;
    }

    private TensorInfo ReadTensor()
    {
        var name = ReadName();
        var type = tokens.Take() switch
        {
            "real" or "Real" => "real",
            var floating and ("float32" or "float64" or "float16" or "bfloat16") => floating,
            var other => throw tokens.Error(
                $"the element type {InputFile.Quote(other)} is not supported; declare the tensor as real or float32"),
        };
        var shape = tokens.Current == ")" ? [] : ReadIndices();
        return shape.Aggregate(1.0, (size, extent) => size * extent) is >= 1 and <= Limits.Neurons
            ? new TensorInfo(name, shape, type)
            : throw tokens.Error(
                $"{InputFile.Quote(name)} has the shape {Shapes.Text(shape)}, and a tensor takes from 1 to {Limits.Neurons} elements");
    }

    private string ReadName() => tokens.Take() is var name && (char.IsLetter(name[0]) || name[0] == '_') && !name.Any(char.IsControl)
        ? name
        : throw tokens.Error($"expected a name, but found {InputFile.Quote(name)}");

    private string ReadOnnxName() => tokens.Take() is var name && name[0] == '"'
        ? name.Substring(1, name.Length - 2)
        : throw tokens.Error($"expected the quoted name of a tensor in the ONNX file, but found {InputFile.Quote(name)}");

    private int[] ReadIndices()
    {
        tokens.Expect("[");
        var indices = new List<int>();
        while (!tokens.TryTake("]"))
        {
            if (indices.Count > 0)
            {
                tokens.Expect(",");
            }

            var text = tokens.Take();
            indices.Add(TryParseIndex(text, out var index)
                ? index
                : throw tokens.Error($"{InputFile.Quote(text)} is not an index or an extent"));
            if (indices.Count > Limits.Rank)
            {
                throw tokens.Error($"a tensor has more than the limit of {Limits.Rank} axes");
            }
        }

        return [.. indices];
    }

    private InputException DeclaredTwice(string name) => tokens.Error($"{InputFile.Quote(name)} is declared twice");

    private InputException MixedVersions() => tokens.Error("declare-const (VNN-LIB 1.0) and declare-network (2.0) cannot be mixed");

    private readonly record struct Symbol(Variable First, int[] Shape, bool IsFloat32 = false);
}
