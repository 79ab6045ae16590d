namespace Specialized.Survey.Tests;

public sealed class ExactReachTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new ExactReach();
}

public sealed class Ai2ZonotopeTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new Ai2();
}

public sealed class Ai2BoxTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new Ai2 { Domain = Ai2Domain.Box };
}

public sealed class Ai2PolytopeTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new Ai2 { Domain = Ai2Domain.Polytope };
}

public sealed class MaxSensTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new MaxSens { Resolution = 0.2 };
}

public sealed class CentreAlignedMaxSensTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new MaxSens { Resolution = 0.2, AlignsCentres = true };
}

public sealed class ConvDualTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new ConvDual();
}

public sealed class FastLinTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new FastLin();
}

public sealed class FastLipTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new FastLip { Norm = Norm.L2 };
}

public sealed class ReluValTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new ReluVal();
}

public sealed class ConcretisingReluValTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new ReluVal { Concretises = true, Order = SearchOrder.BreadthFirst };
}

public sealed class NeurifyTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new Neurify();
}

public sealed class BreadthFirstNeurifyTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new Neurify { Order = SearchOrder.BreadthFirst };
}

public sealed class DlvTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new Dlv();
}
