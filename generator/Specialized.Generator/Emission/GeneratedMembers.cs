namespace Specialized.Generator.Emission;

/// <summary>
/// A generated method, which passes its spans on to the network: first those that it reads, then those that it writes.
/// </summary>
internal sealed record GeneratedMethod(string Name, string Scalar, string[] Reads, string[] Writes, string Summary)
{
    public IEnumerable<string> ParameterNames => Reads.Concat(Writes);

    public IEnumerable<string> ParameterTypes =>
    [
        .. Reads.Select(_ => $"global::System.ReadOnlySpan<{Scalar}>"),
        .. Writes.Select(_ => $"global::System.Span<{Scalar}>"),
    ];
}

/// <summary>The members that a class gets.</summary>
internal static class GeneratedMembers
{
    private static readonly string[] OtherNames = ["InputCount", "OutputCount", "Network", "EmbeddedNetwork"];

    public static GeneratedMethod[] Methods { get; } =
    [
        .. MethodsIn("float", bounded: "of the float Forward, its rounding included,"),
        .. MethodsIn("double", bounded: "over the reals"),
    ];

    /// <summary>A property also takes the name of its accessor.</summary>
    public static bool HasName(string name) => HasMethod(name) || OtherNames.Contains(name) || name == "get_Network";

    public static bool HasMethod(string name) => Methods.Any(method => method.Name == name);

    private static GeneratedMethod[] MethodsIn(string scalar, string bounded) =>
    [
        new("Forward", scalar, ["input"], ["output"], $"Evaluates one input in {scalar}."),
        new("ForwardBatch", scalar, ["inputs"], ["outputs"], $"Evaluates inputs that lie end to end, in {scalar}."),
        new(
            "Bound",
            scalar,
            ["lower", "upper"],
            ["outputLower", "outputUpper"],
            $"Bounds each output {bounded} for all inputs in a box."),
    ];
}
