namespace Specialized.Cli;

internal sealed partial class Catalog
{
    public static Norm LinearNorm(FlagValue value) => value.Choice(("inf", Norm.Infinity), ("1", Norm.L1));

    partial void AddOptimisationAlgorithms()
    {
        const string Tolerance = "how closely to find an extreme. Default: 1e-6.";

        Add(new NSVerify())
            .Flag("--big-m", "M", "the constant of the encoding. Default: the least that is safe.", (a, value) =>
                a with { BigM = value.Positive() });
        Add(new MipVerify())
            .Flag("--tightening", "none|linear|mixed-integer", "how to tighten bounds. Default: linear.", (a, value) =>
                a with { Tightening = value.Choice<Tightening>() })
            .Flag("--nearest", "inf|1", "find the counterexample nearest the centre in this norm.", (a, value) =>
                a with { Nearest = LinearNorm(value) })
            .Flag("--tolerance", "EPSILON", Tolerance, (a, value) => a with { Tolerance = value.Positive() });
        Add(new Ilp())
            .Switch("--direct", "solve one program with all the sign constraints.", a => a with { IsIterative = false });
        Add(new Duality())
            .Flag("--limit", "N", "the most steps of ascent. Default: 200.", (a, value) =>
                a with { MaxSteps = value.Integer(1) });
        Add(new Certify());
        Add(new Sherlock())
            .Flag("--tolerance", "EPSILON", Tolerance, (a, value) => a with { Tolerance = value.Positive() });
        Add(new BaB())
            .Flag("--tolerance", "EPSILON", Tolerance, (a, value) => a with { Tolerance = value.Positive() });
        Add(new Planet());
        Add(new Reluplex());
        Methods.AddRange([BoundMethod.Lp, BoundMethod.Exact]);
    }

    partial void AddOptimisationCommands() => Commands.AddRange([new RangeCommand(), new RadiusCommand(), new EncodeCommand()]);
}
