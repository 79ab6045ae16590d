namespace Specialized.Survey.Tests.Optimisation;

public sealed class NSVerifyContract : AlgorithmContract
{
    protected override Algorithm Algorithm => new NSVerify();

    protected override int Seeds => 2;
}

public sealed class MipVerifyContract : AlgorithmContract
{
    protected override Algorithm Algorithm => new MipVerify();
}

public sealed class MipVerifyNearestContract : AlgorithmContract
{
    protected override Algorithm Algorithm => new MipVerify { Tightening = Tightening.MixedInteger, Nearest = Norm.L1 };

    protected override int Seeds => 1;
}

public sealed class IlpContract : AlgorithmContract
{
    protected override Algorithm Algorithm => new Ilp();

    protected override bool ProvesFarThresholds => false;
}

public sealed class DirectIlpContract : AlgorithmContract
{
    protected override Algorithm Algorithm => new Ilp { IsIterative = false };

    protected override bool ProvesFarThresholds => false;
}

public sealed class DualityContract : AlgorithmContract
{
    protected override Algorithm Algorithm => new Duality();
}

public sealed class CertifyContract : AlgorithmContract
{
    protected override Algorithm Algorithm => new Certify();
}

public sealed class SherlockContract : AlgorithmContract
{
    protected override Algorithm Algorithm => new Sherlock();

    protected override int Seeds => 2;

    protected override bool MustDecide => true;
}

public sealed class BaBContract : AlgorithmContract
{
    protected override Algorithm Algorithm => new BaB();

    protected override bool MustDecide => true;
}

public sealed class PlanetContract : AlgorithmContract
{
    protected override Algorithm Algorithm => new Planet();
}

public sealed class ReluplexContract : AlgorithmContract
{
    protected override Algorithm Algorithm => new Reluplex();
}
