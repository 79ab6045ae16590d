namespace Specialized;

public sealed partial class Property
{
    /// <summary>
    /// The property that a condition is true at every input. It is usually an implication whose premise limits the
    /// inputs.
    /// </summary>
    public static Property Of(Network network, Statement statement)
    {
        ArgumentNullException.ThrowIfNull(statement);
        var declaration = Relations.Declare(network);
        return Denying(declaration, statement(Elements(declaration.Inputs), Elements(declaration.Outputs)));
    }

    /// <summary>
    /// The same for two networks, to be verified on <see cref="Network.Together"/>; or, where they are one, for two runs of it.
    /// </summary>
    public static Property Of(Network first, Network second, PairStatement statement)
    {
        ArgumentNullException.ThrowIfNull(statement);
        var declaration = Relations.Declare(first, second);
        var (one, other) = (declaration.Runs[0], declaration.Runs[1]);
        var condition = statement(Elements(one.Inputs), Elements(one.Outputs), Elements(other.Inputs), Elements(other.Outputs));
        return Denying(declaration, condition);
    }

    /// <summary>Near a sample, the label's output stays above every other.</summary>
    /// <param name="sample">The centre.</param>
    /// <param name="label">The output that must be the greatest.</param>
    /// <param name="outputCount">How many outputs the network has.</param>
    /// <param name="radius">How far the input may move.</param>
    /// <param name="norm">What measures that.</param>
    /// <param name="lowest">No input goes below this.</param>
    /// <param name="highest">No input goes above this.</param>
    public static Property Robustness(
        ReadOnlySpan<double> sample, int label, int outputCount, double radius, Norm norm = Norm.Infinity,
        double lowest = double.NegativeInfinity, double highest = double.PositiveInfinity)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(label);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(label, outputCount);
        var limits = new Hyperrectangle([.. Enumerable.Repeat(lowest, sample.Length)], [.. Enumerable.Repeat(highest, sample.Length)]);
        var rivals = Enumerable.Range(0, outputCount).Where(output => output != label);
        var beaten = Formula.Any(rivals.Select(rival => Relations.Ordered(Variable.Output(label), Variable.Output(rival))));
        var fooled = Formula.All([limits.Describe(Variable.Input), beaten]);
        var unsafeOutputs = new Specification("robustness", sample.Length, outputCount, fooled);
        return new Property(Relations.Around(unsafeOutputs, sample.ToArray(), radius, Options.Defined(norm)));
    }

    /// <summary>An output never falls as one input rises and the others stay, between any two points of a set.</summary>
    /// <param name="network">The network.</param>
    /// <param name="inputSet">Where both points lie.</param>
    /// <param name="input">The input that rises.</param>
    /// <param name="output">The output.</param>
    /// <param name="isDecreasing">It never rises instead.</param>
    public static Property Monotonicity(Network network, ConvexSet inputSet, int input, int output, bool isDecreasing = false) =>
        new(Relations.Monotonicity(network, InputsOf(network, inputSet), input, [output], isDecreasing));

    /// <summary>
    /// On a set of inputs, no output of two networks differs by more than a tolerance. Verify it on
    /// <see cref="Network.Together"/>.
    /// </summary>
    public static Property Equivalence(Network first, Network second, ConvexSet inputSet, double tolerance)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(tolerance);
        return new(Relations.Equivalence(first, second, InputsOf(first, inputSet), Quantity.Decimal(tolerance)));
    }

    /// <summary>The property as VNN-LIB 2.0, which <see cref="Parse"/>, the build gate and other tools read.</summary>
    /// <param name="network">Gives the tensors' shapes, unless the property declares them.</param>
    /// <exception cref="InputException">The property does not fit the network.</exception>
    /// <exception cref="NotSupportedException">It has an ℓ1 ball of more than 12 inputs.</exception>
    public string ToVnnLib(Network network)
    {
        ArgumentNullException.ThrowIfNull(network);

        // Float32 arithmetic depends on the order in which terms are written.
        return Specification is { InFloat32: not null, Source: { } source } ? source.Text
            : Specification.Declaration is { } declared ? new VnnLibWriter(Specification, declared).Write()
            : new VnnLibWriter(SpecificationBinder.Bind(Specification, network.Graph, network.Name), Relations.Declare(network)).Write();
    }

    private static Quantity[] Elements(TensorInfo[] tensors) =>
        Array.ConvertAll(VnnLibWriter.Elements(tensors), name => new Quantity(name));

    private static Property Denying(NetworkDeclaration declaration, Condition condition) =>
        Parse($"{VnnLibWriter.Declarations(declaration)}(assert {!condition})");

    private static Specification InputsOf(Network network, ConvexSet inputSet)
    {
        ArgumentNullException.ThrowIfNull(network);
        ArgumentNullException.ThrowIfNull(inputSet);
        return new Specification("property", inputSet.Dimension, network.OutputCount, Describe(inputSet));
    }
}
