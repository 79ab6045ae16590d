namespace Specialized.Cli;

internal sealed partial class Catalog
{
    partial void AddReachabilityAlgorithms()
    {
        const string Orders = "depth-first|breadth-first";
        const string Norms = "inf|1|2";
        static Norm NormOf(FlagValue value) => value.Choice(("inf", Norm.Infinity), ("1", Norm.L1), ("2", Norm.L2));
        static long Count(FlagValue value) => (long)value.Number(1, 1e18);

        Add(new ExactReach())
            .Flag("--limit", "N", "the most stars to explore.", (a, value) => a with { MaxStars = Count(value) });
        Add(new Ai2())
            .Flag("--domain", "zonotope|box|polytope", "the shape of the set. Default: zonotope.", (a, value) =>
                a with { Domain = value.Choice<Ai2Domain>() });
        Add(new MaxSens())
            .Flag("--resolution", "WIDTH", "the greatest width of a cell. Default: 4,096 cells.", (a, value) =>
                a with { Resolution = value.Positive() })
            .Switch("--centre-aligned", "centre each layer's box on the image of the cell's centre.", a => a with { AlignsCentres = true })
            .Flag("--limit", "N", "the most cells in the grid.", (a, value) => a with { MaxCells = Count(value) });
        Add(new ConvDual());
        Add(new FastLin())
            .Flag("--norm", Norms, "the norm of the safe radius: inf, 1 or 2. Default: inf.", (a, value) =>
                a with { Norm = NormOf(value) })
            .Flag("--accuracy", "SHARE", "how closely to find the radius. Default: 0.001.", (a, value) =>
                a with { Accuracy = value.Positive() })
            .Flag("--limit", "N", "the most radii to try.", (a, value) => a with { MaxSteps = value.Integer(1) });
        Add(new FastLip())
            .Flag("--norm", Norms, "the norm of the safe radius: inf, 1 or 2. Default: inf.", (a, value) =>
                a with { Norm = NormOf(value) })
            .Flag("--accuracy", "SHARE", "how closely to find the radius. Default: 0.001.", (a, value) =>
                a with { Accuracy = value.Positive() })
            .Flag("--limit", "N", "the most radii to try.", (a, value) => a with { MaxSteps = value.Integer(1) });
        Add(new ReluVal())
            .Switch("--concretise", "bound a neuron of unknown sign by constants, as first published, not by lines.", a =>
                a with { Concretises = true })
            .Flag("--order", Orders, "which open box comes next. Default: depth-first.", (a, value) =>
                a with { Order = value.Choice<SearchOrder>() })
            .Flag("--limit", "N", "the most boxes to bound.", (a, value) => a with { MaxBoxes = Count(value) });
        Add(new Neurify())
            .Flag("--order", Orders, "which open polytope comes next. Default: depth-first.", (a, value) =>
                a with { Order = value.Choice<SearchOrder>() })
            .Flag("--limit", "N", "the most polytopes to bound.", (a, value) => a with { MaxPolytopes = Count(value) });
        Add(new Dlv())
            .Flag("--step", "WIDTH", "the ladders' step in the input layer. Default: an eighth of each width.", (a, value) =>
                a with { Step = value.Positive() })
            .Flag("--refinement", "SHARE", "how each layer's steps shrink. Default: 0.5.", (a, value) =>
                a with { Refinement = value.Positive() })
            .Flag("--limit", "N", "the most rungs on a ladder.", (a, value) => a with { MaxRungs = value.Integer(1) });
        Methods.AddRange([BoundMethod.Symbolic, BoundMethod.Relaxed, BoundMethod.Zonotope]);
    }

    partial void AddReachabilityCommands() => Commands.AddRange([new ReachCommand(this), new CompareCommand(this)]);
}
