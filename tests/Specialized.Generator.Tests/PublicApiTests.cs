using PublicApiGenerator;

namespace Specialized.Generator.Tests;

/// <summary>
/// Programs written against a release must keep working, so lines may join these snapshots, but none may change or
/// leave.
/// </summary>
public sealed class PublicApiTests
{
    private static readonly ApiGeneratorOptions Options = new()
    {
        IncludeAssemblyAttributes = false,
        TreatRecordsAsClasses = false,
        ExcludeAttributes = ["System.Diagnostics.CodeAnalysis.SuppressMessageAttribute"],
    };

    [Theory]
    [InlineData(typeof(Network))]
    [InlineData(typeof(InputException))]
    [InlineData(typeof(MipVerify))]
    public Task Is_as_recorded(Type member) =>
        Verify(member.Assembly.GeneratePublicApi(Options)).UseDirectory("PublicApi").UseFileName(member.Assembly.GetName().Name!);
}
