namespace Specialized;

/// <summary>States the usual properties on any set of inputs, which is given as a property with no conditions on outputs.</summary>
internal static class Relations
{
    /// <summary>A network's own tensors, with real elements.</summary>
    public static NetworkDeclaration Declare(Network network) => Declare(network, suffix: "");

    /// <summary>Two networks, or two runs of one.</summary>
    public static NetworkDeclaration Declare(Network first, Network second)
    {
        var (one, other) = (Declare(first, "1"), Declare(second, "2"));
        other = other with { Name = other.Name == one.Name ? $"{one.Name}_2" : other.Name, EqualTo = first == second ? one.Name : null };
        return NetworkDeclaration.Of([one, other]);
    }

    /// <summary>What a query calls the network in a file: the file's name up to its first dot, as far as that is a name.</summary>
    public static string NameOf(string path)
    {
        var name = string.Concat(Path.GetFileName(path).Split('.')[0].Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));
        return name is [var first, ..] && char.IsAsciiLetter(first) ? name : $"f{name}";
    }

    /// <summary>lesser + gap ≤ greater.</summary>
    public static Formula Ordered(Variable lesser, Variable greater, Rational gap = default, bool isStrict = false) =>
        Inequality.Create([new Summand(1, lesser), new Summand(-1, greater)], gap, isStrict);

    /// <summary>The part of an unsafe set that lies within a radius of a centre.</summary>
    public static Specification Around(Specification specification, double[] centre, double radius, Norm norm)
    {
        // The exact limits, so that a counterexample is within the radius and not only within its rounding.
        _ = Hyperrectangle.Around(centre, radius);
        Formula Limit(int axis, int side) =>
            Inequality.Create([new Summand(side, Variable.Input(axis))], -side * Rational.From(centre[axis]) - Rational.From(radius));
        var box = Enumerable.Range(0, centre.Length).SelectMany(_ => new[] { -1, 1 }, Limit);
        return specification with
        {
            Unsafe = Formula.All([.. box, specification.Unsafe]),
            Ball = norm == Norm.Infinity ? null : new InputBall(centre, radius, IsEuclidean: norm == Norm.L2),
        };
    }

    /// <summary>Unsafe where some output differs by more than the tolerance.</summary>
    public static Specification Equivalence(Network first, Network second, Specification inputs, Rational tolerance)
    {
        var count = first.OutputCount;
        Formula Exceeds(int lesser, int greater) => Ordered(Variable.Output(lesser), Variable.Output(greater), tolerance, isStrict: true);
        var differs = Enumerable.Range(0, count)
            .SelectMany(output => new[] { Exceeds(output, count + output), Exceeds(count + output, output) });
        return Pair(first, second, inputs, rising: null, Formula.Any(differs));
    }

    /// <summary>Unsafe where the greatest outputs are not the same one. Of equal outputs, the first counts.</summary>
    public static Specification SameClass(Network first, Network second, Specification inputs)
    {
        var classes = Enumerable.Range(0, first.OutputCount);
        Formula Chooses(int offset, int chosen) => Formula.All(classes.Where(other => other != chosen)
            .Select(other => Ordered(Variable.Output(offset + other), Variable.Output(offset + chosen), isStrict: other < chosen)));
        var differs = classes.Select(chosen => Formula.All([Chooses(0, chosen), Chooses(first.OutputCount, chosen).Negated()]));
        return Pair(first, second, inputs, rising: null, Formula.Any(differs));
    }

    /// <summary>Unsafe where one of the outputs moves the wrong way.</summary>
    public static Specification Monotonicity(Network network, Specification inputs, int input, int[] outputs, bool isDecreasing)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)input, (uint)network.InputCount, nameof(input));
        Formula MovesWrongly(int output)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)output, (uint)network.OutputCount, nameof(output));
            var (before, after) = (Variable.Output(output), Variable.Output(network.OutputCount + output));
            return isDecreasing ? Ordered(before, after, isStrict: true) : Ordered(after, before, isStrict: true);
        }

        return Pair(network, network, inputs, rising: input, Formula.Any(outputs.Select(MovesWrongly)));
    }

    private static NetworkDeclaration Declare(Network network, string suffix)
    {
        ArgumentNullException.ThrowIfNull(network);
        string Name(string letter, int index, int count) => count == 1 ? letter + suffix : $"{letter}{suffix}t{index}";
        TensorInfo[] Tensors(string letter, TensorInfo[] own, int count) => own is []
            ? [new TensorInfo(letter + suffix, [1, count])]
            : [.. own.Select((tensor, index) => new TensorInfo(Name(letter, index, own.Length), tensor.Shape))];
        var inputs = Tensors("X", network.Graph.Inputs, network.InputCount);
        var outputs = Tensors("Y", network.Graph.Outputs, network.OutputCount);
        return new NetworkDeclaration(NameOf(network.Name), inputs, [], outputs);
    }

    /// <summary>Two runs whose inputs lie in the set and are equal, but for any that rises from the first to the second.</summary>
    private static Specification Pair(Network first, Network second, Specification set, int? rising, Formula unsafeOutputs)
    {
        var declaration = Declare(first, second);
        var (inputs, outputs) = (first.InputCount, first.OutputCount);
        if ((second.InputCount, second.OutputCount) != (inputs, outputs))
        {
            var cause = $"it has {second.InputCount} inputs and {second.OutputCount} outputs, but {first.Name} has {inputs} and {outputs}";
            throw new InputException(second.Name, null, cause);
        }

        if (set.InputCount != inputs)
        {
            throw new InputException(set.File, null, $"the property declares {set.InputCount} inputs, but {first.Name} has {inputs}");
        }

        Func<Variable, Variable> Of(int run) => variable => variable.IsOutput
            ? Variable.Output(2 * outputs + run * set.Products.Length + variable.Index - set.OutputCount)
            : Variable.Input(run * inputs + variable.Index);
        int[] runs = rising is null ? [0] : [0, 1];
        var orders = Enumerable.Range(0, inputs).Select(input => Formula.All(
        [
            Ordered(Variable.Input(input), Variable.Input(inputs + input)),
            input == rising ? Formula.True : Ordered(Variable.Input(inputs + input), Variable.Input(input)),
        ]));
        var formula = Formula.All([.. runs.Select(run => set.Unsafe.Renamed(Of(run))), .. orders, unsafeOutputs]);
        return new Specification(set.File, 2 * inputs, 2 * outputs, formula)
        {
            Declaration = declaration,
            Products = [.. runs.SelectMany(run => set.Products.Select(product => product.Renamed(Of(run))))],
        };
    }
}
