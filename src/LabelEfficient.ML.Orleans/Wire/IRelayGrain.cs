namespace LabelEfficient.ML.Wire;

/// <summary>A client's way to one particular silo, through whichever gateway is alive.</summary>
[Alias("labeleff.relay")]
internal interface IRelayGrain : IGrainWithIntegerKey
{
    [Alias("silos")]
    Task<SiloAddress[]> ActiveSilos();

    [Alias("send")]
    Task<object?> Send(SiloAddress silo, Call call);
}
