namespace Specialized.Cli;

/// <summary>The capability queries of the VNN-LIB 2.0 solver interface.</summary>
internal sealed class SupportsCommand : ToolCommand
{
    private static readonly Capability[] Capabilities =
    [
        new("--onnx-opset-versions", "The oldest and newest ONNX opsets.",
            () => [$"{OnnxOperators.OldestOpset}", $"{OnnxOperators.NewestOpset}"]),
        new("--onnx-element-types", "The element types for which analysis is sound.", () => ["real", "float32"]),
        new("--onnx-operators", "The ONNX operators.", () => OnnxOperators.Names),
        new("--vnnlib-versions", "The oldest and newest versions of VNN-LIB.", () => ["1.0", "2.0"]),
        new("--hidden-node-theories", "Whether queries may name hidden nodes.", () => ["NH", "H"]),
        new("--multiple-input-output-theories", "Whether a network may have several inputs and outputs.", () => ["SIO", "MIO"]),
        new("--multiple-network-theories", "Whether a query may be about several networks.",
            () => ["SNET", "MENET", "MINET", "MNET"]),
        new("--multiple-node-comparison-theories", "Whether one comparison may span several tensors.", () => ["SNC", "MNC"]),
        new("--arithmetic-complexity-theories", "The arithmetic that assertions may use.", () => ["BND", "OUTC", "LIN", "POLY"]),
        new("--optimised-disjunctive-reasoning", "Whether disjuncts share work, so that a query is best left unexpanded.", () => ["true"]),
        new("--serialise-assignments", "Whether assignments can be written as ONNX tensors.", () => ["false"]),
        new("--unsat-proofs", "Whether proofs can be written out.", () => ["false"]),
    ];

    public SupportsCommand()
        : base("supports", "Answer one of VNN-LIB 2.0's questions about what the solver can do.")
    {
        foreach (var capability in Capabilities)
        {
            AddSwitch(capability.Flag, capability.Help);
        }
    }

    public override int Run(Invocation call)
    {
        if (Array.FindAll(Capabilities, capability => call.Has(capability.Flag)) is not [var asked])
        {
            throw new UsageException("supports takes exactly one capability. See 'specialized supports --help'.");
        }

        foreach (var line in asked.Answer())
        {
            call.Terminal.Out.WriteLine(line);
        }

        return ExitStatus.Success;
    }

    private sealed record Capability(string Flag, string Help, Func<IEnumerable<string>> Answer);
}
