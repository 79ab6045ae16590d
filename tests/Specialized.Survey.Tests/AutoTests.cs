namespace Specialized.Survey.Tests;

public sealed class AutoTests : AlgorithmContract
{
    protected override Algorithm Algorithm => new Auto();

    protected override int Seeds => 8;
}
